"""Files: a module for each format, between `source` (bytes to text) and `load` and `save`."""
