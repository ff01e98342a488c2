"""What lies between a zone file and its zones: formats, publishers' layouts and heights."""
