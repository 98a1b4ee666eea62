"""Following a loss upstream to the shock that caused it."""
