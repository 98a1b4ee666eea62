"""The market of `acclimate-demand`: orders, and the ratings of suppliers that they follow."""
