"""One module for each command, holding a click `command` and named as it is, with `_` for `-`.

`pavemr --help` imports them all, so each imports its job inside the function that runs it.
"""
