"""Array types and constants that the whole model shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger]
Flags = NDArray[np.bool_]

INDICATORS = ("structure", "thermal", "skid", "roughness")
N_INDICATORS = len(INDICATORS)
OVERALL = N_INDICATORS  # Where a trigger on overall condition stands, after the indicators' own.
SKID = INDICATORS.index("skid")
BANDS = 10
POOR, GOOD = 0.5, 0.8  # Overall condition is poor below the first, and good from the second.
# Thresholds and band edges are inclusive by this much, because real ratings sit exactly on them.
TOLERANCE = 1e-9


def number_rows(keys: np.ndarray) -> Ints:
    """A number for each different row of whole numbers or flags, in sorted order."""
    number = np.zeros(len(keys), dtype=np.int64)
    for column in keys.T.astype(np.int64):
        if number.max() > 2**40:
            number = np.unique(number, return_inverse=True)[1]
        number = number * (np.ptp(column) + 1) + column - column.min()
    return np.unique(number, return_inverse=True)[1]
