"""`knockon sweep`: a grid of runs."""
