"""The window that leads from a road layer to a planning file and a plan.

It holds only what the user changed, as a `Draft`. The engine's `guide` package reads the data,
applies those changes, and sends back everything that the pages show.
"""
