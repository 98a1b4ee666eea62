"""A map of intensity, an exposure and a damage curve give each firm's share lost."""
