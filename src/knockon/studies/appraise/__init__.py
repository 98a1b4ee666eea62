"""`knockon appraise`: the same events with and without each intervention."""
