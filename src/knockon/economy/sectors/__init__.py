"""What each sector of a table is: its name, the codes of ISIC Rev. 4 that it covers, and its traits."""
