"""Where things are: hazard maps turned into shares lost, and the sea routes of trade."""
