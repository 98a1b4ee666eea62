"""Shocks, and the forcing that they put on a model."""
