"""`knockon sweep`: a grid of runs, and members around each."""
