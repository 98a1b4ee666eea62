"""Reading users' maps and exposure. `maps` and `assets` choose the format; the other modules read one each."""
