"""What an answer cannot rely on: doubts, gaps and claims."""
