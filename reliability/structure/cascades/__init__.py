"""Elements that fail one after another, compiled by Numba. Python enters by `orders.py`."""
