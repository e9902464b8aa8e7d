"""Impulse and step response, for filters that share a time axis."""

from collections.abc import Sequence

import numpy as np

from filterbook.dsp.arrays import Numbers
from filterbook.dsp.filters.filter import Filter
from filterbook.dsp.measuring.time_response import LEAST_POINTS, TimeResponse
from filterbook.dsp.response.interface import Response
from filterbook.plots import scales
from filterbook.plots.thinning import thinned
from filterbook.plots.views import time_axis
from filterbook.records.plot import Axis, Curve, Plot, Style
from filterbook.spec.named_filter import NamedFilter

_FEW_SAMPLES = 70


def time_plots(filters: Sequence[NamedFilter], duration: float | None) -> list[Plot]:
    found = {named.name: (named, made) for named in filters if isinstance(made := named.in_time, TimeResponse)}
    if not found:
        return []
    # What is stable sets the scale, so that a response that grows does not flatten the others.
    leading = [pair for pair in found.values() if pair[0].filter.stability == "stable"] or list(found.values())
    ends = (max(1.1 * made.lasts, 0 if e.units.analog else made.lasts + 3) * e.units.per_time for e, made in leading)
    end = duration or max(ends) or max(made.t[-1] * named.units.per_time for named, made in leading)
    start = min(0, *(made.t[0] * named.units.per_time for named, made in found.values()))
    x = time_axis(filters, "Time", (start - 0.02 * (end - start), end))
    notes = [
        f" “{named.name}” is not shown: {named.in_time}."
        for named in filters
        if named.name not in found and not named.filter.aperture
    ]
    for name, (named, made) in found.items():
        if made.complete and made.t[-1] * named.units.per_time < end:
            longer = named.simulated(end / named.units.per_time)
            found[name] = named, longer if isinstance(longer, TimeResponse) else made
        elif not made.complete:
            notes.append(f" That of “{name}” goes on beyond what is shown.")
    lead = {named.name for named, _ in leading}
    mixed = len({named.units.per_time for named in filters}) > 1
    plots = []
    for name, caption in (("impulse", "The output for a unit impulse."), ("step", "The output for a unit step.")):
        curves, fitting = [], []
        for named, made in found.values():
            scale = named.units.per_time if mixed else 1
            values = made.step if name == "step" else made.impulse / scale
            curves += (parts := _curves(named, made, values, x, stems=name == "impulse" and len(found) == 1))
            fitting += parts if named.name in lead else []
        unit = "1/s" if name == "impulse" and (mixed or filters[0].units.analog) else ""
        if name == "impulse" and mixed:
            caption += " Samples are multiplied by their rate, so that all curves have one scale."
        if name == "impulse" and any(_passes_an_impulse(named.filter) for named in filters):
            caption += " The impulse that passes straight through an analog filter at time 0 is left out."
        low, high = scales.span(curve.y[curve.x <= end] for curve in fitting)
        below, above = scales.span(curve.y[(curve.x > 0) & (curve.x <= end)] for curve in fitting)
        if name == "impulse" and 0 < above - below < (high - low) / 8:
            low, high, caption = below, above, caption + " The first sample is off the scale."
        y = Axis("Output", unit, *scales.padded((min(low, 0), max(high, 0))))
        plots.append(
            Plot(
                name,
                f"{name.title()} response",
                caption + "".join(notes),
                x,
                y,
                tuple(curves),
                half_width=len(found) < 3,
            )
        )
    return plots


def _passes_an_impulse(source: Response) -> bool:
    return isinstance(source, Filter) and source.analog and source.degrees[0] == source.degrees[1]


def _curves(named: NamedFilter, made: TimeResponse, values: Numbers, axis: Axis, *, stems: bool) -> list[Curve]:
    t = made.t * named.units.per_time
    count = int(np.searchsorted(t, axis.high)) + 1
    few = not named.units.analog and count <= _FEW_SAMPLES
    style: Style = "line"
    if few:
        style = "stems" if stems and named.filter.is_real else "dots"
    step = max(count // 1000, 1) if named.filter.analog and len(t) == LEAST_POINTS else 1  # it has points to spare
    t, values = t[:count:step], values[:count:step]
    curves = [Curve(named.name, *thinned(t, values.real, axis), named.slot, style)]
    if not named.filter.is_real:
        curves.append(Curve(f"{named.name}, imaginary part", *thinned(t, values.imag, axis), named.slot, "thin"))
    return curves
