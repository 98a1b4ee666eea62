"""The files of the authors' Acclimate program: network, transit times, forcing and settings."""
