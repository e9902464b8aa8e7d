"""Rules as pictures: masks over the response plots, and a close-up of each rule."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from filterbook.dsp.response.interface import Band
from filterbook.plots import scales
from filterbook.plots.thinning import thinned
from filterbook.plots.views import default_view, time_axis, whole_view
from filterbook.records.plot import INK, Axis, Curve, Plot, Zone
from filterbook.records.sections import Section
from filterbook.review.rules.base import Bound, Check
from filterbook.review.rules.curves import QUANTITIES


def _scale(bound: Bound) -> float:
    return 1 if bound.quantity == "gain_db" else bound.named.units.per_time


def _band(bound: Bound) -> Band:
    return bound.band[0] * bound.named.units.per_w, bound.band[1] * bound.named.units.per_w


def _zones(bound: Bound) -> list[Zone]:
    sides = ((-math.inf, bound.floor, bound.floor), (bound.ceiling, math.inf, bound.ceiling))
    return [
        Zone(*_band(bound), low * _scale(bound), high * _scale(bound), forbidden=True)
        for low, high, edge in sides
        if math.isfinite(edge)
    ]


def _violation(bound: Bound, y: Axis) -> list[Curve]:
    """The stretches of the curve that break the rule, and the worst point, kept inside the frame."""
    w, values, per_w = bound.trace.w, bound.trace.values, bound.named.units.per_w
    outside = (values < bound.floor - bound.slack) | (values > bound.ceiling + bound.slack)
    x = Axis("", "", *_band(bound))
    stretches = thinned(w * per_w, np.where(outside, values * _scale(bound), np.nan), x)
    worst = np.array([bound.worst[0] * per_w]), np.clip([bound.worst[1] * _scale(bound)], y.low, y.high)
    return [Curve("", *stretches, INK, "fault", auxiliary=True), Curve("", *worst, INK, "worst", auxiliary=True)]


def masked(plot: Plot, checks: Sequence[Check]) -> Plot:
    names = {curve.name for curve in plot.curves}
    bounds = [
        (check.bound, check.verdict.passed)
        for check in checks
        if check.bound and check.bound.quantity == plot.quantity and check.bound.kind in ("min", "max")
        if check.verdict.filter in names and _band(check.bound)[0] < plot.x.high and _band(check.bound)[1] > plot.x.low
    ]
    if not bounds:
        return plot
    zones = tuple(dict.fromkeys(zone for bound, _ in bounds for zone in _zones(bound)))
    reach = plot.y.high - plot.y.low
    near = [e for zone in zones for e in (zone.bottom, zone.top) if plot.y.low - reach < e < plot.y.high + reach]
    y = replace(plot.y, low=min([plot.y.low, *(e - 0.06 * reach for e in near)]))
    y = replace(y, high=max([y.high, *(e + 0.06 * reach for e in near)]))
    edge = {"nulls": y.low, "ticks": y.low, "peaks": y.high}
    curves = [replace(c, y=np.full(len(c.x), edge[c.style])) if c.style in edge else c for c in plot.curves]
    faults = [curve for bound, passed in bounds if not passed for curve in _violation(bound, y)]
    ruled = list(dict.fromkeys(bound.named.name for bound, _ in bounds))
    whose = f" on {', '.join(ruled)}" if names - set(ruled) else ""
    marked = "; ◇ is where one is missed most" if faults else ""
    caption = f"{plot.caption} The rules{whose} forbid what is shaded{marked}."
    return replace(plot, y=y, caption=caption, zones=(*plot.zones, *zones), curves=(*faults, *curves))


def close_ups(checks: Sequence[Check]) -> Section | None:
    """One plot for each rule and quantity. A spread's window is each filter's own, so it gets a plot to itself."""
    found: dict[object, list[tuple[Check, Bound]]] = {}
    for check in checks:
        if bound := check.bound:
            own = {"spread": bound.named.name, "difference": 0}.get(bound.kind)
            found.setdefault((check.report["rule"], bound.quantity, bound.named.units.frequency_unit, own), []).append(
                (check, bound)
            )
    return Section("Each rule, close up", plots=tuple(map(_close_up, found.values())), kind="rules") if found else None


def _close_up(pairs: list[tuple[Check, Bound]]) -> Plot:
    report, first = pairs[0][0].report, pairs[0][1]
    bounds = {bound.named.name: bound for _, bound in pairs}
    filters = [bound.named for bound in bounds.values()]
    x = (
        default_view(filters).around([_band(b) for b in bounds.values()]) if report["band"] else whole_view(filters)
    ).axis
    curves = [
        Curve(name, *thinned(b.trace.w * b.named.units.per_w, b.trace.values * _scale(b), x), b.named.slot)
        for name, b in bounds.items()
    ]
    zones = tuple(dict.fromkeys(zone for _, bound in pairs for zone in _zones(bound)))
    edges = np.array([edge for zone in zones for edge in (zone.bottom, zone.top)])
    low, high = scales.span([edges, *(curve.y for curve in curves)])
    if first.quantity == "gain_db" and math.isfinite(nearest := scales.span([edges])[0]):
        low, high = max(low, nearest - 40), min(high, nearest + 200)  # not down into every null
    limits = scales.padded((low - 0.08 * (high - low), high + 0.08 * (high - low)))
    what = QUANTITIES[first.quantity]
    label = (
        f"{what.capitalize()} less that of {report['reference']}" if first.kind == "difference" else what.capitalize()
    )
    y = Axis(label, "dB", *limits) if first.quantity == "gain_db" else time_axis(filters, label, limits)
    faults = [curve for check, bound in pairs if not check.verdict.passed for curve in _violation(bound, y)]
    caption = "; ".join(dict.fromkeys(check.verdict.requirement for check, _ in pairs))
    title = f"Rule {report['rule']}: {'missed' if faults else 'met'}"
    return Plot(
        f"rule-{report['rule']}",
        title,
        f"{caption[0].upper()}{caption[1:]}.",
        x,
        y,
        (*faults, *curves),
        zones,
        half_width=True,
    )
