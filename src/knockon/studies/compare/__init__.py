"""`knockon compare`: one table and shock through several models."""
