"""What only `cutwatch check` looks for."""
