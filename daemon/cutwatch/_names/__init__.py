"""Which host, port or cable a name means. Each question has one answer, here."""
