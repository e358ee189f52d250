"""The crews' records, which pass from each planning file or plan to the next."""

from collections.abc import Mapping

import pandas as pd

from .geopackage import Layer

_DESCRIPTIONS = {
    "logged_works": "Each log entry, and what became of it",
    "logged_photos": "Where the crews' photos are",
}


def record_layers(records: Mapping[str, pd.DataFrame]) -> list[Layer]:
    return [Layer(name, rows, description=_DESCRIPTIONS[name]) for name, rows in records.items()]
