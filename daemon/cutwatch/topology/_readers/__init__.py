"""One module a format. `_formats` lists them, and says what each must define."""
