"""What a table's rows and columns are, told from how they add up."""
