"""Results on disk: strict JSON, and a folder in which only our own files are replaced."""
