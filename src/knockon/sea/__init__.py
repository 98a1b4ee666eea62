"""Which trade passes which strait or canal, and where it goes when one is closed."""
