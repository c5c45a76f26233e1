"""cutwatch's own TOML."""
