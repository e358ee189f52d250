"""What the words for a class, a surface or a grade mean: as the user says, or as is usual."""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats, InputError
from pavemr_gis.remedies import option

from ..cells import MISSING, as_text, by_distinct
from ..data import Network
from ..findings import Findings
from ..recognition import UnknownWord
from ..scales import GRADES
from ..table import Table, name_key, position
from ..wording import about, counted, some
from .classes import CLASSES, class_of
from .grades import grade_of
from .surfaces import SURFACES, surface_of

# The meaning of a word that is known to say nothing, so that it is no longer listed.
UNKNOWN = "unknown"


class Vocabulary(NamedTuple):
    """The meanings that the words of one role can have, and what happens to a word without one."""

    meanings: tuple[str, ...]
    usual: Callable[[str], str | None]
    otherwise: str


VOCABULARIES = {
    "class": Vocabulary(CLASSES, class_of, "They get the defaults of an unclassified road."),
    "surface": Vocabulary(SURFACES, surface_of, "Their surface is taken as not known."),
    "grade": Vocabulary(tuple(GRADES), grade_of, "They are taken as not rated."),
}


@dataclass(frozen=True)
class Words:
    """The user's own meanings, which come before the usual ones."""

    own: dict[tuple[str, str], tuple[str, str]] = field(default_factory=dict)
    """For each role and `name_key` of a word, the word as it was typed and its meaning."""

    def with_table(self, rows: pd.DataFrame | None, origin: str) -> "Words":
        """These words, overridden by the rows of a `words` table."""
        table, words = Table("words", rows, origin), Words()
        for row, cells in table.records():
            with table.at(row):
                words._add(cells["role"], cells["word"], cells["meaning"])
        return Words(self.own | words.own)

    def with_option(self, given: Mapping[str, object]) -> "Words":
        """These words, overridden by a dictionary from `ROLE:WORD` to its meaning."""
        words = Words()
        for key, meaning in given.items():
            role, _, word = key.partition(":")
            with about(option("words", f"{key}={meaning}")):
                if not word.strip():
                    example = option("words", "class:Prime=arterial")
                    raise InputError(f"put the role before the word, as {example}.")
                words._add(role, word.strip(), str(meaning))
        return Words(self.own | words.own)

    def _add(self, role: str, word: str, meaning: str) -> None:
        role = list(VOCABULARIES)[position(role, list(VOCABULARIES), "role for words")]
        choices = (*VOCABULARIES[role].meanings, UNKNOWN)
        if not (role == "grade" and meaning.isdecimal() and int(meaning) <= 100):
            meaning = VOCABULARIES[role].usual(meaning) or meaning
            meaning = choices[position(meaning, choices, role)]
        if self.own.setdefault((role, name_key(word)), (word, meaning))[1] != meaning:
            raise InputError(f"'{word}' has two meanings. Keep one.")

    def table(self) -> pd.DataFrame:
        rows = [(role, *entry) for (role, _), entry in self.own.items()]
        return pd.DataFrame(rows, columns=["role", "word", "meaning"], dtype="string")

    def meaning(
        self, role: str, cell: object, codes: Mapping[str, str] | None = None
    ) -> str | None:
        """One of the role's meanings, `UNKNOWN` for a blank, or None if it is not understood."""
        word = as_text(cell) or ""
        if own := self.own.get((role, name_key(word))):
            return own[1]
        if word.lower() in MISSING or word.lower() in _SAYS_NOTHING:
            return UNKNOWN
        word = unicodedata.normalize("NFKC", word)
        return (codes or {}).get(name_key(word)) or VOCABULARIES[role].usual(word)

    def meanings(
        self, role: str, cells: pd.Series, codes: Mapping[str, str] | None = None
    ) -> pd.Series:
        """The meaning of each cell, missing where it has none."""
        found = by_distinct(cells, lambda cell: self.meaning(role, cell, codes))
        return pd.Series(np.where(found == UNKNOWN, None, found), cells.index, object)  # type: ignore[call-overload]

    def classes(self, cells: pd.Series) -> pd.Series:
        """Each standard class; missing where a road is unclassified or its word not understood."""
        found = self.meanings("class", cells)
        return found.mask(found == "unclassified")

    def grades(self, cells: pd.Series) -> Floats:
        """Each grade from 0 to 100; NaN where a cell is none."""
        return by_distinct(self.meanings("grade", cells), _grade_value, np.nan)

    def report(
        self,
        role: str,
        cells: pd.Series,
        place: tuple[str, str],
        findings: Findings,
        codes: Mapping[str, str] | None = None,
    ) -> None:
        """List the words that are not understood. `place` names their table and column."""
        counts = pd.Series(by_distinct(cells, as_text)).value_counts()
        unknown = [
            UnknownWord(role, *place, str(word), int(count), VOCABULARIES[role].meanings)
            for word, count in counts.items()
            if self.meaning(role, word, codes) is None
        ]
        if not unknown:
            return
        findings.unknown_words += unknown
        listed = some((f"{each.word} ({each.count:,})" for each in unknown), 12)
        vocabulary, rows = VOCABULARIES[role], sum(each.count for each in unknown)
        findings.doubt(
            f"unknown_{role}",
            place,
            f"{place[0]}, column {place[1]}: the {role} of {counted(rows, 'row')} is not "
            f"understood: {listed}.",
            f"{vocabulary.otherwise} Say what each word means, as "
            f"{option('words', f'{role}:{unknown[0].word}=MEANING')}, where MEANING is one of "
            f"{', '.join(vocabulary.meanings)}.",
        )


_SAYS_NOTHING = (UNKNOWN, "unk", "not known", "not rated", "unrated", "nr", "no data", "tbd")


def _grade_value(meaning: str) -> float:
    return 100 * GRADES[meaning] if meaning in GRADES else float(meaning)


def standard_class(road_classes: pd.Series) -> pd.Series:
    """`freeway`, `arterial`, `collector` or `local`; missing where the usual words say none."""
    return Words().classes(road_classes)


def standard_surface(cells: pd.Series) -> pd.Series:
    """One of `SURFACES` for each cell; missing where the usual words say none."""
    return Words().meanings("surface", cells)


def section_classes(network: Network) -> pd.Series:
    """The standard class of every section, with the user's own words; missing where unknown."""
    words = Words().with_table(network.tables.get("words"), network.source)
    return words.classes(network.sections["road_class"])
