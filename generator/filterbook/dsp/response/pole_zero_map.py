"""The roots of a factored filter, for the eye."""

from collections import Counter

import numpy as np

from filterbook.dsp.response.interface import PoleZeroMap
from filterbook.dsp.response.spectrum import Spectrum

MOST_TAPS = 512  # the time that a long FIR's zeros take grows with the cube of its length


def pole_zero_map(spectrum: Spectrum) -> PoleZeroMap:
    """The roots of long polynomials are only drawn, so floats will do for them."""
    found, remark = Counter[tuple[complex, int]](), ""
    for root in spectrum.roots:
        found[root.value, 1 if root.power > 0 else -1] += abs(root.power)
    for fir, power in spectrum.long:
        taps = fir.polynomial.values * 2.0**-fir.exponent
        if len(taps) > MOST_TAPS:
            remark = f"The {'zeros' if power > 0 else 'poles'} of more than {MOST_TAPS} taps are not shown."
            continue
        for place in np.roots(np.where(np.abs(taps) > 1e-15, taps, 0)):
            found[complex(np.round(place, 9)), 1 if power > 0 else -1] += abs(power)
    if not spectrum.analog:
        late = sum(root.power for root in spectrum.roots) + int(spectrum.factored.delay)
        late += sum(power * fir.polynomial.degree for fir, power in spectrum.long)
        found[0j, -1 if late > 0 else 1] += abs(late)
    return PoleZeroMap(+found, remark)
