"""Parsers for the syntaxes that formats are written in. They know nothing of networks."""
