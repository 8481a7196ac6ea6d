"""Conversions that hold by definition, and how a number is shown to people."""

import math

M2_PER_HA = 10_000
HA_PER_KM2 = 100
HA_PER_RAI = 0.16
HA_PER_ACRE = 0.40468564224
M_PER_KM = 1000
M_PER_MILE = 1609.344
KG_PER_T = 1000
GJ_PER_TJ = 1000


def readable(value: float) -> str:
    """Four significant digits or whole units, whichever is finer. Files keep full precision."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value) if value == 0 else value:g}"
    if abs(value) < 1e-6:
        return f"{value:.3g}"
    decimals = max(0, 3 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
