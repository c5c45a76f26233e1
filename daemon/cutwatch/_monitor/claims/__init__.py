"""Claims: work that has been announced, so that nobody else relies on what it takes down."""
