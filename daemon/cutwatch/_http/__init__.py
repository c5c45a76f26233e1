"""HTTP: a thin shell round `Live`."""
