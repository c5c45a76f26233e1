"""The settings, and loading what they name."""
