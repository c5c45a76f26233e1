"""The daemon as a process: its wiring, its upkeep, systemd and the interpreter."""
