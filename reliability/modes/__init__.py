"""Failure modes: where structures and probability meet."""
