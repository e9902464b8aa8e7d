"""`gain`: a constant factor."""

from pydantic import Field

from filterbook.spec import fields as f
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.source import Operation
from filterbook.spec.units import coefficient


class Amplify(Operation):
    gain: f.Factor = Field(description="A linear factor, or one in dB")

    def apply(self, named: NamedFilter) -> NamedFilter:
        return named.changed(f"Multiplied by {coefficient(self.gain)}.", filter=named.rational.scaled(self.gain))
