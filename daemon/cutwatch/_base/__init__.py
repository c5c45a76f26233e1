"""What every part uses: errors, logs, text, validation and port names."""
