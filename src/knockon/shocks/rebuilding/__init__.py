"""Rebuilding: who is to replace what a shock destroyed, and how far they have got."""
