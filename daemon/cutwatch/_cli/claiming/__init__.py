"""What `cutwatch claim` does beyond asking: running the work, and reading carriers' notices."""
