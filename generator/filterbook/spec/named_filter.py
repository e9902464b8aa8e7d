"""A filter with all that its spec says of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from filterbook.dsp.designing.quantize import Quantized
from filterbook.dsp.filters.filter import Filter
from filterbook.dsp.measuring.measures import DesignBands, Measures
from filterbook.dsp.measuring.time_response import TimeResponse, time_response
from filterbook.dsp.response.interface import Response
from filterbook.errors import BadValueError
from filterbook.spec.units import Units


@dataclass(frozen=True)
class Equalizer:
    """What `equalize` added to `original`."""

    original: Filter
    allpass: Filter
    band: tuple[float, float]


@dataclass(frozen=True)
class NamedFilter:
    """A filter of a page: its response, the units in which it is written, and what is to be said of it."""

    filter: Response
    units: Units
    description: str  # what the spec means, in words
    family: str  # a design's name, or how the filter was given
    design_bands: DesignBands = field(default_factory=DesignBands)
    name: str = ""
    slot: int = 0  # its place in the spec, which gives it its colour and dash
    warnings: tuple[str, ...] = ()
    quantized: Quantized | None = None
    equalizer: Equalizer | None = None

    @cached_property
    def measures(self) -> Measures:
        return Measures(self.filter, self.design_bands)

    @cached_property
    def in_time(self) -> TimeResponse | str:
        """Its impulse and step response, or why there is none."""
        return self.simulated(0.0)

    def simulated(self, duration: float) -> TimeResponse | str:
        """As `in_time`, for at least this long: in samples, or in seconds if analog."""
        try:
            return time_response(self.rational, duration)
        except BadValueError as error:
            return error.message

    @property
    def rational(self) -> Filter:
        """The filter as coefficients at one rate, for what cannot do without them."""
        if not isinstance(self.filter, Filter):
            raise BadValueError("this needs a filter with coefficients at one rate", "use another")
        return self.filter

    def changed(self, sentence: str, **changes: Any) -> "NamedFilter":
        """With these fields changed, and a sentence that says how."""
        return replace(self, description=f"{self.description} {sentence}", **changes)

    def warned(self, *warnings: str) -> "NamedFilter":
        return replace(self, warnings=(*self.warnings, *warnings))
