"""The folder that a crew takes into the field. docs/crews.md describes it."""
