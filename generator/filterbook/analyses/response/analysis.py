"""The default page: all of a spec's filters, overlaid and compared."""

from typing import Annotated

from pydantic import Field

from filterbook.analyses.response import comparison
from filterbook.dsp.response.interface import Band
from filterbook.errors import BadValueError
from filterbook.plots.frequency import frequency_plots
from filterbook.plots.roots import root_plots
from filterbook.plots.time import time_plots
from filterbook.plots.views import chosen_view, groups
from filterbook.records.sections import Section
from filterbook.spec import fields as f
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.options import Options, Ranged
from filterbook.spec.page import Page
from filterbook.spec.units import Duration

PLOTS = (
    "gain",
    "overview",
    "passband",
    "linear",
    "phase",
    "phase-delay",
    "group-delay",
    "poles-zeros",
    "poles",
    "impulse",
    "step",
)


class Overview(Ranged, Options):
    filters: f.Names | None = Field(None, description="All of them unless given")
    gain_range: Annotated[list[f.Decibels] | None, Field(description="[low, high], in dB")] = None
    delay_range: Annotated[list[f.Time] | None, Field(description="[low, high] of both delay plots")] = None
    duration: f.Time | None = Field(None, description="Of the impulse and step response")


def run(options: Overview, page: Page) -> Section:
    filters = page.select(options.filters)
    plots, timed = [], []
    for group in groups(filters):
        times = options.delay_range
        delays = None if times is None else [_shown(group[0], each, "delay_range") for each in times]
        limits = _range(options.gain_range, "gain_range"), _range(delays, "delay_range")
        plots += frequency_plots(chosen_view(group, options), *limits)
        duration = _shown(group[0], options.duration, "duration") if options.duration else None
        if duration is not None and duration <= 0:
            raise BadValueError("this must be above 0", "raise it", "duration")
        timed += time_plots(group, duration)

    planes = [plane for analog in (False, True) if (plane := [e for e in filters if e.filter.analog == analog])]
    roots = [plot for plane in planes for plot in root_plots(plane)]
    tables = comparison.tables(filters, [comparison.facts(named) for named in filters])
    report = {"filters": [named.name for named in filters]}
    return Section("Response", tables=tables, plots=(*plots, *roots, *timed), report=report, overlay=tuple(plots))


def _shown(named: NamedFilter, time: Duration, key: str) -> float:
    return named.units.time(time, key) * named.units.per_time


def _range(values: list[float] | None, key: str) -> Band | None:
    if values is None:
        return None
    if len(values) != 2 or values[0] >= values[1]:
        raise BadValueError("this range is empty", "write [low, high], with low below high", key)
    return values[0], values[1]
