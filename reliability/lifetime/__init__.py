"""Reliability over a life: load coincidence and deterioration."""
