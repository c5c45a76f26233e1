"""One module or folder a format. `_detect.formats` lists them, and says what each must define."""
