"""Limits on gain and delay, each judged over its whole band by refinement."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from filterbook.dsp.measuring.search import Extreme, Trace
from filterbook.dsp.response.interface import Band
from filterbook.errors import BadValueError, under
from filterbook.records.verdict import Verdict
from filterbook.review.rules.base import Bound, Case, Check, Rule
from filterbook.review.traces import curve_of, difference
from filterbook.spec import fields as f
from filterbook.spec.model import Model
from filterbook.spec.units import Duration, quantity

GAIN_SLACK = 1e-6  # dB
DELAY_SLACK = 1e-9  # of the larger of the limit and the delays that are compared
QUANTITIES = {"gain_db": "gain", "group_delay": "group delay", "phase_delay": "phase delay"}
_SYNONYMS = {"min": "minimum", "max": "maximum", "spread": "max_spread", "difference": "max_difference"}


class GainLimits(Model):
    min: f.Decibels | None = None
    max: f.Decibels | None = None
    spread: f.Decibels | None = Field(None, description="The most by which it may vary over the band")
    difference: f.Decibels | None = Field(None, description="The most by which it may differ from `reference`")
    synonyms: ClassVar = _SYNONYMS


class DelayLimits(Model):
    min: f.Time | None = None
    max: f.Time | None = None
    spread: f.Time | None = Field(None, description="The most by which it may vary over the band")
    difference: f.Time | None = Field(None, description="The most by which it may differ from `reference`")
    synonyms: ClassVar = _SYNONYMS


class CurveLimits(Rule):
    gain_db: GainLimits | None = None
    group_delay: DelayLimits | None = None
    phase_delay: DelayLimits | None = None

    @property
    def takes_reference(self) -> bool:
        return any(getattr(self, name).difference is not None for name in self.given())

    def judge(self, case: Case) -> Iterator[Check]:
        named = case.named
        band = named.units.band(case.scope.band, "band") if case.scope.band is not None else named.filter.extent
        if named.filter.stability == "unstable":
            case.warn(f"{named.name} is unstable, so the curves judged here describe no steady state")
        for name in self.given():
            if not (kinds := getattr(self, name).given()):
                raise BadValueError("this has no limits", "add min, max, spread or difference", name)
            for kind in kinds:
                written = getattr(getattr(self, name), kind)
                with under(name, kind):
                    bound, limit, worst = _bound(case, name, written, kind, band)
                if name != "phase_delay" and np.isnan(bound.trace.values).mean() > 0.01:
                    case.warn(f"part of this band is lost in rounding for {named.name}, and is not judged")
                yield _judged(case, written, bound, limit, worst)


def _bound(case: Case, name: str, written: float | Duration, kind: str, band: Band) -> tuple[Bound, float, float]:
    """The bound, the limit, and the worst value that is held against it."""
    named, reference = case.named, case.reference
    limit = named.units.time(written) if isinstance(written, Duration) else written
    if limit < 0 and kind in ("spread", "difference"):
        raise BadValueError(f"a {kind} is never negative", "give 0 or more")
    trace = Trace.of(curve_of(named, name), named.filter.grid(band))
    finite = np.abs(trace.values[np.isfinite(trace.values)])
    size = max(abs(limit), float(np.median(finite)) if len(finite) else 0)
    slack = GAIN_SLACK if name == "gain_db" else DELAY_SLACK * size
    if kind == "difference":
        assert reference
        trace = difference(named, reference, name, band)
    if np.isnan(trace.values).all():
        raise BadValueError(f"the {QUANTITIES[name]} of {named.name} is undefined all over this band", "choose another")
    low = trace.lowest() if kind != "max" else trace.highest()
    high = trace.highest() if kind in ("spread", "difference") else low
    low, high = (_at_edge(trace, each, slack) for each in (low, high))
    point = low if kind == "difference" and -low.value > high.value else high
    floor, ceiling, worst = {
        "min": (limit, math.inf, low.value),
        "max": (-math.inf, limit, high.value),
        "spread": (low.value, low.value + limit, high.value - low.value),
        "difference": (-limit, limit, abs(point.value)),
    }[kind]
    return Bound(named, name, kind, band, trace, floor, ceiling, slack, (point.at, point.value)), limit, worst


def _at_edge(trace: Trace, extreme: Extreme, slack: float) -> Extreme:
    """Where a curve is level up to the band's edge, rounding would put its extreme anywhere nearby."""
    ends = (n for n in (0, -1) if abs(float(trace.values[n]) - extreme.value) <= 1e-6 * slack)
    return next((Extreme(extreme.value, float(trace.w[n])) for n in ends), extreme)


def _judged(case: Case, written: float | Duration, bound: Bound, limit: float, worst: float) -> Check:
    named, units, name, kind = bound.named, bound.named.units, bound.quantity, bound.kind
    margin = worst - limit if kind == "min" else limit - worst
    margin = 0.0 if abs(margin) <= bound.slack else float(margin)
    rule = case.scope

    def shown(value: float, digits: int = 5) -> str:
        if name == "gain_db":
            return quantity(round(value, 9) if math.isfinite(value) else value, "dB", digits)
        in_seconds = units.analog or (isinstance(written, Duration) and written.unit == "s")
        return units.duration(value, digits) if in_seconds else quantity(value, "samples", digits)

    what = {"spread": "the spread of {}", "difference": "the difference in {} from {}"}.get(kind, "{}")
    where = f" over {units.span(*bound.band)}" if rule.band else ""
    side = "least" if kind == "min" else "most"
    words = f"{what.format(QUANTITIES[name], rule.reference)} must be at {side} {shown(limit, 9)}"
    digits = next((n for n in (5, 7, 9) if margin >= 0 or shown(worst, n) != shown(limit, n)), 12)
    verdict = Verdict(
        named.name,
        words + where,
        margin >= 0,
        shown(worst, digits),
        shown(margin, 3),
        units.frequency(bound.worst[0], 6),
        case.line(name, kind),
    )
    report = {
        "rule": case.index + 1,
        "filter": named.name,
        "quantity": name,
        "kind": kind,
        "reference": rule.reference if kind == "difference" else None,
        "band": [units.bare(w) for w in bound.band] if rule.band else None,
        "unit": "dB" if name == "gain_db" else units.delay_unit,
        "limit": limit,
        "worst": worst,
        "at": units.bare(bound.worst[0]),
        "margin": margin,
        "passed": verdict.passed,
    }
    return Check(verdict, report, bound)
