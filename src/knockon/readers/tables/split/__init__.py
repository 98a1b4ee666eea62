"""The `split` key of a table: shares, rates and places, as the user gives them."""
