"""What findings are made of: tables, bars, maps and the words for labels and shocks, as plain data."""
