"""What is done to a draft after reading, whatever its format."""
