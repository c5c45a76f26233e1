"""Asking an agent, and making sense of its interfaces and its neighbours."""
