"""What every part uses: errors, logs, text, times and validation."""
