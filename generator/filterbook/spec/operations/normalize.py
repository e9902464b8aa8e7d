"""`normalize`: 0 dB at one place."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

from pydantic import PlainValidator

from filterbook.dsp.algebra.exact import Gain
from filterbook.dsp.arrays import DB_PER_NEPER
from filterbook.dsp.measuring.measures import HALF_POWER
from filterbook.errors import BadValueError
from filterbook.spec import fields as f
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.source import Operation
from filterbook.spec.units import figure


def _place(value: object) -> str:
    return f.choose(value, ("true", "false", "dc", "peak"), {"true": "yes on", "false": "no off"})


class Normalize(Operation):
    normalize: Annotated[str, PlainValidator(_place, json_schema_input_type=bool | Literal["dc", "peak"])]
    synonyms: ClassVar = {"normalize": "normalise"}

    def apply(self, named: NamedFilter) -> NamedFilter:
        if self.normalize == "false":
            return named
        level, where = self._level(named)
        if not math.isfinite(level):
            raise BadValueError(f"the gain {where} is {'infinite' if level > 0 else 'zero'}", "scale it with `gain`")
        source = named.rational
        made = replace(source, gain=source.gain * Gain.from_log(-level / DB_PER_NEPER))
        return named.changed(f"Scaled by {figure(-level)} dB, to 0 dB {where}.", filter=made)

    def _level(self, named: NamedFilter) -> tuple[float, str]:
        """The gain in dB that is to become 0, and where it is."""
        dc = float(named.filter.gain_db(0))
        if self.normalize == "dc" or (self.normalize == "true" and dc >= named.measures.peak_gain.value - HALF_POWER):
            return dc, "at DC"
        return named.measures.peak_gain.value, "at its peak"
