"""Equiripple and least-squares FIR filters: from a passband and a stopband, or from any bands with their gains."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import ClassVar

from pydantic import Field

from filterbook.dsp.designing import fir
from filterbook.dsp.filters.filter import Filter
from filterbook.dsp.measuring.measures import DesignBands
from filterbook.errors import BadValueError
from filterbook.spec import fields as f
from filterbook.spec.designs.base import ATTENUATION, RIPPLE, SizedFir, meets
from filterbook.spec.designs.edges import ByMask
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.units import Units, figure

_TITLES = {"equiripple": "Equiripple (Parks-McClellan)", "least_squares": "Least-squares"}


class Optimal(SizedFir):
    weights: f.Reals = Field((), description="One for each band")
    names: ClassVar = {"equiripple": "remez parksmcclellan firpm", "least_squares": "firls"}

    def _weights(self, count: int) -> list[float]:
        weights = list(self.weights or [1.0] * count)
        if len(weights) != count or min(weights) <= 0:
            raise BadValueError(f"there are {count} bands", "give one weight above 0 for each", "weights")
        return weights

    def _odd_because(self, points: list[float], gains: list[float]) -> str:
        if self.design == "least_squares":
            return self.design
        return "a filter that passes Nyquist" if gains[-1] and points[-1] == 1 else ""

    def _named(self, made: Filter, goal: str, bands: DesignBands, units: Units) -> NamedFilter:
        words = f"{_TITLES[self.design]} linear-phase FIR of {made.order + 1} taps {goal}."
        return NamedFilter(made, units, words, self.design, bands)


class OptimalByBands(Optimal):
    bands: f.Frequencies = Field(description="Edges in pairs")
    gains: f.Reals = f.needed("[1, 0]", "One linear gain for each of `bands`")
    chosen_by: ClassVar = ("bands",)
    title: ClassVar = "{} with `bands`"

    def designed(self, units: Units) -> NamedFilter:
        points, gains = [units.w(edge, "bands") / math.pi for edge in self.bands], list(self.gains)
        if not gains or len(points) != 2 * len(gains) or points[0] < 0 or any(a >= b for a, b in pairwise(points)):
            raise BadValueError(
                "the edges must rise from 0, two for each of `gains`", "write such as [0, 0.2, 0.3, 1]", "bands"
            )
        pairs = [(low * math.pi, high * math.pi) for low, high in zip(points[::2], points[1::2], strict=True)]
        goal = "with gains of " + ", ".join(
            f"{figure(g)} over {units.span(*p)}" for g, p in zip(gains, pairs, strict=True)
        )
        passing = tuple(pair for gain, pair in zip(gains, pairs, strict=True) if gain)
        bands = DesignBands(passing, tuple(pair for pair in pairs if pair not in passing))
        taps = self.required_length(self._odd_because(points, gains))
        made = fir.optimal(taps, points, gains, self._weights(len(gains)), minimax=self.design == "equiripple")
        return self._named(made, goal, bands, units)


class OptimalByMask(ByMask, Optimal):
    ripple: f.Level | None = Field(None, description=RIPPLE)
    attenuation: f.Level | None = Field(None, description=ATTENUATION)

    def designed(self, units: Units) -> NamedFilter:
        mask = self.mask(units)
        points = sorted([0.0, *mask.passband, *mask.stopband, 1.0])
        first = mask.type in ("lowpass", "bandstop")
        gains = [float(first == (n % 2 == 0)) for n in range(len(points) // 2)]
        weights, odd, goal = self._weights(len(gains)), self._odd_because(points, gains), f"to {mask}"
        ripple, attenuation = self.ripple or 0, self.attenuation or 0
        if ripple or attenuation:
            if self.weights or not (ripple and attenuation):
                raise BadValueError(
                    "weighting by levels needs ripple and attenuation, and no weights", "give just those"
                )
            passing, stopping = fir.deviations(ripple, attenuation)
            weights = [1.0 if gain else passing / stopping for gain in gains]

        def make(taps: int) -> Filter:
            return fir.optimal(taps, points, gains, weights, minimax=self.design == "equiripple")

        taps = self.length(odd)
        if taps is None and ripple:
            estimate = fir.equiripple_size(ripple, attenuation, mask.transition)
            taps = _shortest(
                lambda n: meets(make(n), mask.design_bands, ripple, attenuation), estimate, 2 if odd else 1
            )
            goal += f", the shortest with {figure(ripple)} dB of ripple and {figure(attenuation)} dB of attenuation"
        return self._named(make(taps or self.required_length()), goal, mask.design_bands, units)


def _shortest(meets: Callable[[int], bool], estimate: int, step: int) -> int:
    """Bracket from the estimate, then bisect. Lengths are 1 + step·n."""
    low, high = 0, estimate // step + 1
    for _ in range(12):
        if meets(1 + step * high):
            break
        low, high = high, high + max(high // 8, 2)
    else:
        raise BadValueError("no length near the estimate meets this", "give `taps`, or use `design: kaiser`")
    low = low or high * 3 // 4
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if meets(1 + step * middle) else (middle, high)
    return 1 + step * high


MODELS = (OptimalByBands, OptimalByMask)
