"""The files and keys that say how to split a nation: shares, places and rates."""
