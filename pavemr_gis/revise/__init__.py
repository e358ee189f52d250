"""Changes to a finished plan: amendments, recourse after a budget arrives, and consolidation."""
