"""Reading a study: its file and tables, the checks on them, and the bundled examples."""
