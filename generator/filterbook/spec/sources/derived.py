"""Filters that are made from others of the page."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import ClassVar

from pydantic import Field

from filterbook import limits
from filterbook.dsp.filters import derive
from filterbook.dsp.measuring.measures import EVERYWHERE, DesignBands
from filterbook.errors import BadValueError, under
from filterbook.spec import fields as f
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.source import Context, Source
from filterbook.spec.units import Units


def _parts(names: Sequence[str], context: Context) -> tuple[list[NamedFilter], Units]:
    """The filters of these names, and the units that they share."""
    limits.check(len(names), limits.STAGES, "filters")
    if not names:
        raise BadValueError("this names no filters", "list some")
    parts = [context.find(name) for name in names]
    units = next((part.units for part in parts if part.units.fs), parts[0].units)
    for part in parts:
        if part.units.analog != units.analog:
            raise BadValueError("analog and digital filters cannot be joined", "`discretize` the analog one")
        if not units.analog and part.units.fs not in (None, units.fs):
            raise BadValueError("these filters have different sample rates", "give them one `fs`")
    return parts, replace(units, fs=context.setting.fs or units.fs)


class Copy(Source):
    source: f.Words = Field(alias="from", description="Another filter of this spec")
    chosen_by: ClassVar = ("from",)
    title: ClassVar = "`from`"
    derived: ClassVar = True

    def make(self, context: Context) -> NamedFilter:
        with under("from"):
            (part,), units = _parts([self.source], context)
        return NamedFilter(part.filter, units, f"Made from {self.source}.", part.family, part.design_bands)


class Cascade(Source):
    cascade: f.Names = Field(description="Filters in series")
    chosen_by: ClassVar = ("cascade",)
    title: ClassVar = "`cascade`"
    derived: ClassVar = True

    def make(self, context: Context) -> NamedFilter:
        with under("cascade"):
            parts, units = _parts(self.cascade, context)
            made = derive.cascade([part.rational for part in parts])
        counts = [(name, len(list(run))) for name, run in groupby(self.cascade)]
        listed = ", ".join(f"{times} × {name}" if times > 1 else name for name, times in counts)
        flat = all(part.design_bands == EVERYWHERE for part in parts)
        return NamedFilter(made, units, f"In series: {listed}.", "cascade", EVERYWHERE if flat else DesignBands())


class Parallel(Source):
    parallel: f.Names = Field(description="Filters whose outputs are added")
    chosen_by: ClassVar = ("parallel",)
    title: ClassVar = "`parallel`"
    derived: ClassVar = True

    def make(self, context: Context) -> NamedFilter:
        with under("parallel"):
            parts, units = _parts(self.parallel, context)
            made = derive.parallel([part.rational for part in parts])
        return NamedFilter(made, units, f"The sum of {' and '.join(self.parallel)}.", "parallel")
