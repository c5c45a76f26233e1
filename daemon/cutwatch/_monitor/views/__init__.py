"""What a settled monitor shows."""
