"""What each sector of a table is: its section of ISIC Rev. 4, and its name."""
