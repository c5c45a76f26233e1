"""Finding the topology files, and telling the format of each."""
