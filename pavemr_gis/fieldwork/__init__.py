"""A plan as work packages for crews, and the format of the log that they fill in."""
