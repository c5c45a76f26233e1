"""Which failures do harm, alone or in pairs."""
