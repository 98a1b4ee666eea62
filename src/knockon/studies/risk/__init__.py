"""`knockon risk`: losses from a set of events with frequencies."""
