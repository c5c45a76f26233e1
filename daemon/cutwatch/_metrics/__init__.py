"""Prometheus metrics. A scrape grows with the failures and the services, never with the network."""
