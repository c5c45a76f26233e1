"""CSV, edge lists and cabling sheets."""
