"""What every kind of rule is given, and what it returns."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from pydantic import Field

from filterbook.dsp.measuring.search import Trace
from filterbook.dsp.response.interface import Band
from filterbook.records.sections import Report
from filterbook.records.verdict import Verdict
from filterbook.spec import fields as f
from filterbook.spec.document import Document
from filterbook.spec.model import Model
from filterbook.spec.named_filter import NamedFilter


class Scope(Model):
    """The keys that say what a rule is about."""

    filter: f.Names | None = Field(None, description="One filter or several; all of them unless given")
    band: f.Frequencies | None = Field(None, description="[low, high]; all frequencies unless given")
    reference: f.Words | None = Field(None, description="The filter that a `difference` is taken from")
    synonyms: ClassVar = {"filter": "filters"}


@dataclass(frozen=True)
class Bound:
    """What a verdict on a curve was drawn from: the curve must stay between `floor` and `ceiling`."""

    named: NamedFilter
    quantity: str
    kind: str
    band: Band
    trace: Trace
    floor: float
    ceiling: float
    slack: float
    worst: tuple[float, float]  # ω and the curve there


@dataclass(frozen=True)
class Check:
    """One limit on one filter: the verdict in words, its entry in report.json, and what to draw of it."""

    verdict: Verdict
    report: Report
    bound: Bound | None = None


@dataclass(frozen=True)
class Case:
    """One rule, as it applies to one filter."""

    named: NamedFilter
    scope: Scope
    reference: NamedFilter | None
    document: Document
    index: int  # of the rule, from 0

    def line(self, *key: str) -> int:
        return self.document.find(("require", self.index, *key))[1]

    def warn(self, message: str) -> None:
        self.document.warn(("require", self.index), message)

    def report(self, quantity: str) -> Report:
        """The keys with which every entry of report.json starts."""
        return {"rule": self.index + 1, "filter": self.named.name, "quantity": quantity}


class Rule(Model):
    """The keys of one kind of limit."""

    @property
    def takes_reference(self) -> bool:
        return False

    @abstractmethod
    def judge(self, case: Case) -> Iterator[Check]: ...
