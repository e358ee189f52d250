"""Road classes, and what is assumed of a road of each class where the data is silent."""

import re
from typing import NamedTuple


class ClassDefaults(NamedTuple):
    lanes: float
    lane_width_m: float
    aadt: float
    truck_share: float


DEFAULTS = {
    "freeway": ClassDefaults(2, 3.66, 30_000, 0.12),
    "arterial": ClassDefaults(2, 3.66, 10_000, 0.06),
    "collector": ClassDefaults(2, 3.5, 3_000, 0.04),
    "local": ClassDefaults(2, 3.3, 500, 0.02),
    "unclassified": ClassDefaults(2, 3.5, 1_500, 0.05),
}

CLASSES = tuple(DEFAULTS)

FHWA_CLASSES = {
    "1": "Interstate",
    "2": "Freeway or expressway",
    "3": "Principal arterial",
    "4": "Minor arterial",
    "5": "Major collector",
    "6": "Minor collector",
    "7": "Local",
}

_WORDS = {
    "freeway": r"interstate|freeway|expressway|motorway|turnpike|tollway|\bfwy\b",
    "collector": r"collector|tertiary|distributor|\bcoll?\b",
    "arterial": r"arterial|primary|secondary|trunk|principal|highway|\bart\b",
    "local": r"local|residential|alley|service|living|access|neighbou?rhood|\b(res|loc)\b",
    "unclassified": r"unclassified",
}


def class_of(word: str) -> str | None:
    """One of `CLASSES`, or None for a word that names none."""
    text = re.sub(r"non[- ]?(interstate|freeway)", "", word.lower().replace("_", " "))
    return next((name for name, words in _WORDS.items() if re.search(words, text)), None)
