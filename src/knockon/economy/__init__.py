"""Tables in memory, their clean-up, and transit times."""
