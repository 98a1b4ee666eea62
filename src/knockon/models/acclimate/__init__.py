"""Acclimate: three sets of decisions on one core of network, stocks and transport."""
