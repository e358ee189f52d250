"""A source, and what the user has changed of it in the set-up window."""

from dataclasses import dataclass, field
from typing import Any, cast

from pavemr_gis.inputs import InputOptions
from pavemr_gis.keywords import DATA

Texts = dict[str, str]
View = dict[str, Any]
"""A part of what the window shows, ready for JSON."""


@dataclass(frozen=True)
class Draft:
    """Every change is text, as it was typed. What is absent stays as the source has it."""

    source: str
    layer: str | None = None
    options: Texts = field(default_factory=dict)
    """By keyword, such as `budget`."""
    fields: Texts = field(default_factory=dict)
    words: Texts = field(default_factory=dict)
    settings: Texts = field(default_factory=dict)
    cells: Texts = field(default_factory=dict)
    """The treatment in a cell of the decision tree, by the cell's key."""
    prices: Texts = field(default_factory=dict)
    """The price in such a cell."""
    known: Texts = field(default_factory=dict)
    """The `treatment` and `price` by which the price list is scaled."""
    lives: Texts = field(default_factory=dict)
    """The service life of a wear curve, by the curve's key."""
    calibration: Texts = field(default_factory=dict)
    """The `surveys` to which the curves are fitted."""
    budgets: Texts = field(default_factory=dict)
    """By year."""
    chances: Texts = field(default_factory=dict)
    """The chance of a cut, by year."""
    target: Texts = field(default_factory=dict)
    """The cells of the whole network's row in `targets`."""

    @property
    def reading(self) -> InputOptions:
        """The options that say how the sections are read."""
        own = {key: value for key, value in self.options.items() if key in DATA}
        more = {"layer": self.layer, "fields": self.fields, "words": self.words}
        return cast(InputOptions, {key: value for key, value in (own | more).items() if value})

    @property
    def planning(self) -> dict[str, Any]:
        """The other options."""
        own = {key: value for key, value in self.options.items() if key not in DATA}
        return own | {"settings": dict(self.settings), "tables": {}}
