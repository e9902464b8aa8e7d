"""`discretize`: a digital filter from an analog one."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from filterbook.dsp.filters import derive
from filterbook.errors import BadValueError
from filterbook.spec import fields as f
from filterbook.spec.model import Model
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.source import Operation
from filterbook.spec.units import Units


class Transform(Model):
    method: Annotated[Literal["bilinear"], f.loosely("bilinear", bilinear="tustin true yes")] = "bilinear"
    prewarp: f.Frequency | None = Field(None, description="The frequency that keeps its gain and phase")
    fs: f.Rate | None = None

    @classmethod
    def expand(cls, value: str) -> Mapping[str, Any]:
        return {"method": value}


class Discretize(Operation):
    discretize: Transform | None = None
    prewarp: f.Frequency | None = None
    synonyms: ClassVar = {"discretize": "discretise"}

    def apply(self, named: NamedFilter) -> NamedFilter:
        if not self.discretize:
            raise BadValueError("there is nothing to prewarp", "add `discretize: bilinear`")
        if not named.filter.analog:
            raise BadValueError("this filter is digital already", "start from one with `analog: true`")
        if not (fs := self.discretize.fs or named.units.fs):
            raise BadValueError("the bilinear transform needs a sample rate", "add `fs`")
        units, at = Units(analog=False, fs=fs), self.discretize.prewarp or self.prewarp
        key = "prewarp" if self.prewarp else "discretize"
        prewarp = units.inner_edge(at, key) * math.pi if at else 0
        scale = prewarp * fs / math.tan(prewarp / 2) if prewarp else 2 * fs
        bands = named.design_bands.mapped(lambda w: 2 * math.atan(w / scale))
        made = derive.discretize(named.rational, fs, prewarp * fs)
        how = (
            f"prewarped so that {units.frequency(prewarp)} keeps its gain and phase"
            if prewarp
            else "without prewarping"
        )
        return named.changed(
            f"Made digital by the bilinear transform, {how}.", filter=made, units=units, design_bands=bands
        )
