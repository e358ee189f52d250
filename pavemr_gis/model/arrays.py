"""Array types and constants that the whole model shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger]
Flags = NDArray[np.bool_]

INDICATORS = ("structure", "thermal", "skid", "roughness")
SKID = INDICATORS.index("skid")
BANDS = 10
# Thresholds and band edges are inclusive by this much, because real ratings sit exactly on them.
TOLERANCE = 1e-9
