"""The failures that a user can cause, each with a message meant for that user."""


class PaveMRError(Exception):
    """Base of every error that PaveMR raises on purpose."""


class InputError(PaveMRError):
    """Bad input. The message names the file, field and row, and the remedy."""


class NoPlanError(PaveMRError):
    """No plan that keeps every rule is in hand.

    `proved` is true when none exists, and false when the search ended without finding one.
    """

    def __init__(self, message: str, *, proved: bool) -> None:
        super().__init__(message)
        self.proved = proved


class AuditError(PaveMRError):
    """A plan failed the replay: it breaks a rule of its own problem."""
