"""What `risks`, `paths`, `plan` and `availability` share."""
