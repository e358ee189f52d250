"""The engine's side of the plugin's set-up window.

The window keeps a `Draft` of what the user changed. `describe` turns it into all that the window
shows, and `save` into a planning file. Each page of the window has a module here.
"""

from .data_page import role_labels
from .draft import Draft
from .reader import Reader
from .session import describe, save

__all__ = ["Draft", "Reader", "describe", "role_labels", "save"]
