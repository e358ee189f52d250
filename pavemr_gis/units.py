"""The size of each unit of length and area. Everything is stored in metres and square metres."""

FOOT, YARD, MILE = 0.3048, 0.9144, 1609.344
METRES = {"m": 1.0, "ft": FOOT, "yd": YARD, "km": 1000.0, "mi": MILE}
SQUARE_METRES = {"m2": 1.0, "ft2": 0.09290304, "yd2": 0.83612736}
MM_PER_INCH = 25.4
IN_MI_PER_M_KM = 63.36
