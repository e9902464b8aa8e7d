"""From the keys of a spec's filters to the filters themselves."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from filterbook.dsp.filters.filter import Filter
from filterbook.dsp.measuring import conditioning
from filterbook.errors import BadValueError, quoted, suggest, under
from filterbook.spec.document import Document
from filterbook.spec.filter_spec import FilterSpec
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.operations.discretize import Discretize
from filterbook.spec.source import Context
from filterbook.spec.units import Units, figure


class _BrokenSourceError(Exception):
    """A filter is made from one whose own fault has been reported."""


class Resolver:
    """Makes each filter once, after those that it is made from. A spec of None has failed validation."""

    def __init__(
        self, specs: Mapping[str, FilterSpec | None], fs: float | None, read: Callable[[str], bytes], document: Document
    ) -> None:
        self.specs, self.fs, self.read, self.document = specs, fs, read, document
        self.done: dict[str, NamedFilter | None] = {}
        self.open: list[str] = []

    def named(self, name: str) -> NamedFilter | None:
        """None if it has a fault, which is then among the document's errors."""
        if name not in self.done:
            self.open.append(name)
            spec, self.done[name] = self.specs[name], None
            try:
                if spec:
                    self.done[name] = replace(self._make(spec), name=name, slot=list(self.specs).index(name))
            except BadValueError as error:
                self.document.report(("filters", name), error)
            except _BrokenSourceError:
                pass
            self.open.pop()
        return self.done[name]

    def _make(self, spec: FilterSpec) -> NamedFilter:
        analog = spec.setting.analog
        units = Units(analog, spec.setting.fs or self.fs, hertz=analog and spec.source.speaks_hertz)
        named = spec.source.make(Context(units, spec.setting, self.read, self._find))
        discretized = any(isinstance(operation, Discretize) for operation in spec.operations)
        if (
            spec.source.derived
            and "analog" in spec.setting.given()
            and analog != named.units.analog
            and not discretized
        ):
            raise BadValueError("a derived filter is of the kind that it is made from", "remove `analog`", "analog")
        for operation in spec.operations:
            with under(operation.given()[0]):
                named = operation.apply(named)
        return named.warned(*_doubts(named))

    def _find(self, name: str) -> NamedFilter:
        if name not in self.specs:
            raise BadValueError(f"there is no filter {quoted(name)}", suggest(name, self.specs))
        if name in self.open:
            loop = " → ".join([*self.open[self.open.index(name) :], name])
            raise BadValueError(f"these filters form a loop: {loop}", "define one of them by itself")
        if not (named := self.named(name)):
            raise _BrokenSourceError
        return named


def _doubts(named: NamedFilter) -> Iterator[str]:
    """Warnings of what would make the filter, or our figures for it, untrustworthy."""
    if not isinstance(source := named.filter, Filter):
        return
    conditioning.check_roots(source)
    if not named.quantized and (change := conditioning.sensitivity(source)) > conditioning.VISIBLE:
        amount = f"{figure(100 * change, 2)}% of its peak" if change < 1 else "more than its whole size"
        yield (
            f"b and a are ill-conditioned: rounding in their last place can change the response by {amount}; "
            "use second-order sections (`sos`) or a `design`"
        )
    for place in conditioning.unsure_phases(source):
        at = named.units.frequency(place)
        yield f"the gain sinks into rounding noise at {at}, so from there the phase may be off by multiples of π"
