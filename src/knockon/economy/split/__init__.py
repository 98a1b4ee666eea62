"""Splitting one region of a table, such as a nation, into smaller regions."""
