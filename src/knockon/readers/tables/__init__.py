"""From a grid of cells to an economy."""
