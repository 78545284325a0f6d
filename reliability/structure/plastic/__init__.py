"""Limit analysis of many samples, compiled by Numba. Python enters by `proofs.py`."""
