"""Nodes, members, supports, loads, groups and catalogues kept as CSV files or sheets."""
