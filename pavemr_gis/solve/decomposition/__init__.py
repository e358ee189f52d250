"""Dantzig-Wolfe decomposition, the default method. `search.py` leads it."""
