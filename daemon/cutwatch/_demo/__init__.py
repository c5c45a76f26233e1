"""The demo: the real daemon and a real broker in one process, with invented failures."""
