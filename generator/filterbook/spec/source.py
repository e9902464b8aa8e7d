"""The two halves of a filter's keys: one source, which says what it is, and operations, which then change it."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from filterbook.dsp.filters.filter import Filter
from filterbook.errors import BadValueError
from filterbook.spec import fields as f
from filterbook.spec.model import Model
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.units import Frequency, Units

RATE_SYNONYMS = "sample_rate samplerate sampling_rate"


class Setting(Model):
    """The keys that every filter takes."""

    analog: f.Flag = False
    fs: f.Rate | None = None
    synonyms: ClassVar = {"analog": "analogue", "fs": RATE_SYNONYMS}


@dataclass(frozen=True)
class Context:
    """What a source may draw on."""

    units: Units
    setting: Setting
    read: Callable[[str], bytes]  # a file, by the name that the spec gives it
    find: Callable[[str], NamedFilter]  # another filter of the page


class Source(Model):
    """The keys that say what a filter is. A mapping with any of `chosen_by` is of this kind."""

    chosen_by: ClassVar[tuple[str, ...]] = ()
    title: ClassVar[str] = ""  # for messages
    derived: ClassVar[bool] = False  # from other filters, whose units it takes

    @abstractmethod
    def make(self, context: Context) -> NamedFilter: ...

    @property
    def speaks_hertz(self) -> bool:
        """Whether any of its frequencies is written in Hz."""
        rows = (value for _, value in self if isinstance(value, tuple))
        return any(isinstance(item, Frequency) and item.unit == "Hz" for row in rows for item in row)


class Operation(Model):
    """The keys of one change to a filter. A fault in it is blamed on the first."""

    @abstractmethod
    def apply(self, named: NamedFilter) -> NamedFilter: ...


def digital(named: NamedFilter) -> Filter:
    """The coefficients, for an operation that has no analog form."""
    if named.filter.analog:
        raise BadValueError("this needs a digital filter", "add `discretize: bilinear`")
    return named.rational
