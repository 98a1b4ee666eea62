"""What really happened, and how far a run is from it."""
