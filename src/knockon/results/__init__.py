"""The result of a run, its loss measures and its file."""
