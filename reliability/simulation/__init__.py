"""Samplers and response surfaces for any limit state."""
