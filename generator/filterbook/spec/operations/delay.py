"""`delay`: a pure delay."""

from filterbook.dsp.filters import derive
from filterbook.spec import fields as f
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.source import Operation


class Delay(Operation):
    delay: f.Time

    def apply(self, named: NamedFilter) -> NamedFilter:
        delay = named.units.time(self.delay)
        ideal = "" if named.units.analog or float(delay).is_integer() else ", the fraction by an ideal interpolator"
        return named.changed(
            f"Delayed by {named.units.both(delay)}{ideal}.", filter=derive.delayed(named.rational, delay)
        )
