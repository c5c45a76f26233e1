"""What has been reported of each thing, and by whom."""
