"""Layers and tables to a `Problem`."""
