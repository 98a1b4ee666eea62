"""Matrices with labelled rows and columns: finding, reading and making sense of them."""
