"""The HTTP server, and the routes of the API."""
