"""The engine's advice, which names commands and flags, in the words of the toolbox."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import QgsApplication

from .options import Option


def in_toolbox_words(message: str, options: Sequence[Option]) -> str:
    """Commands become algorithm names, and each flag's parameter is named at the end."""
    message = re.sub(r"`pavemr (\w+)`", _algorithm_name, message)
    named: dict[str, Option] = {}
    for option in options:
        flag = option.mention_in(message)
        # `--field iri` says more than `--field`.
        if flag and not any(known.startswith(f"{flag} ") for known in named):
            named.setdefault(flag, option)
    hints = [
        f"{flag} is “{option.label}”" + (" under Advanced" if option.advanced else "")
        for flag, option in named.items()
    ]
    return f"{message} (In QGIS, {'; '.join(hints)}.)" if hints else message


def _algorithm_name(command: re.Match[str]) -> str:
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pavemr:{command[1]}")
    return f"“{algorithm.displayName()}”" if algorithm else command[0]
