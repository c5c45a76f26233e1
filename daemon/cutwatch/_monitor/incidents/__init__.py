"""What follows from lost nodes: regions, their causes, incidents and timelines."""
