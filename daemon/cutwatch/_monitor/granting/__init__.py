"""Deciding whether claimed work is safe."""
