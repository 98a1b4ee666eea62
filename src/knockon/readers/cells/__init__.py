"""From bytes to a grid of cells: encodings, archives, workbooks and numerals."""
