"""Number parsing, optimized for large tables. Tests compare it with the cell-by-cell parser."""
