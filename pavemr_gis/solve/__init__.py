"""Methods that turn a `Problem` into an audited `Plan`."""

from .options import DEFAULT_GAP, Method, SolveOptions

__all__ = ["DEFAULT_GAP", "Method", "SolveOptions"]
