"""Pavement plans under uncertain budgets."""
