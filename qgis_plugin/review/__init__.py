"""A plan as a layer group, and the panel that reviews it."""
