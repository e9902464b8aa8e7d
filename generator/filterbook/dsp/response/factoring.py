"""From stages as written to one product of roots and long polynomials."""

from dataclasses import dataclass, field

from filterbook.dsp.algebra.exact import Exact, Gain
from filterbook.dsp.algebra.roots import Root, locate, mark_split_null, merge, solve
from filterbook.dsp.algebra.stages import Polynomial, Ratio, Stage
from filterbook.dsp.response.long_fir import LongFir

SHORT = 64  # a numerator of up to this degree is always factored
_STUBBORN = 320  # and one of up to this degree, when its taps alone leave the phase unsure
_SQUAREFREE = 8192  # repeated factors are looked for up to this degree


@dataclass
class Factored:
    """gain·exp(−jω·delay)·Π roots·Π long^power. A root q is the factor 1 − q·z⁻¹, or s − q."""

    analog: bool
    gain: Gain
    delay: float
    roots: list[Root] = field(default_factory=list)
    long: list[tuple[LongFir, int]] = field(default_factory=list)

    def add_polynomial(self, polynomial: Polynomial, power: int, short: float) -> None:
        core, lowest = polynomial.core, polynomial.span[0]
        if not self.analog:
            self.delay += power * lowest
        elif lowest:
            self.roots.append(Root(0j, 0.0, 0.0, 0.0, power * lowest))
        if core.degree <= short:
            self._add_roots(core, power)
        elif core.degree // core.stride <= _SQUAREFREE and (parts := _repeated_factors(core)):
            self.gain *= core.exact.coefficient(0)
            for part, times in parts:
                self.gain /= part.exact.coefficient(0) ** times
                self._add_long(part, times, short)
        else:
            self._add_long(core, 1, short)

    def _add_roots(self, core: Polynomial, power: int) -> None:
        self.gain *= core.exact.coefficient(-1 if self.analog else 0) ** power
        if core.degree:
            roots = solve(core.exact, analog=self.analog, stride=core.stride)
            if power > 0 and not self.analog:
                roots = mark_split_null(core.exact, roots)
            self.roots += [root._replace(power=root.power * power) for root in roots]

    def _add_long(self, core: Polynomial, power: int, short: float) -> None:
        if core.degree > short:
            fir = LongFir(core)
            if core.degree > _STUBBORN or (fir.unsure_from is None and fir.mirror.unsure_from is None):
                self.long.append((fir, power))
                return
        self._add_roots(core, power)


def factor(stages: tuple[Stage, ...], gain: Gain, delay: float, *, analog: bool) -> Factored:
    result = Factored(analog, gain, delay)
    # Over many poles the numerator cancels as badly as they do, so it is factored too.
    dense = sum(stage.a.degree // stage.a.stride for stage in stages if isinstance(stage, Ratio))
    for stage in stages:
        if isinstance(stage, Ratio):
            result.add_polynomial(stage.b, 1, float("inf") if analog else max(SHORT, min(dense, _STUBBORN)))
            result.add_polynomial(stage.a, -1, float("inf"))
        else:
            result.roots += locate([(q, 1) for q in stage.zeros] + [(q, -1) for q in stage.poles], analog=analog)
            result.delay += 0 if analog else stage.lag
    result.roots = merge(result.roots, analog=analog)
    return result


def _repeated_factors(core: Polynomial) -> list[tuple[Polynomial, int]]:
    """The squarefree factors with their powers, or nothing if no factor is repeated."""
    real, imag = core.exact[:: core.stride].parts
    parts = [] if imag else real.factor_squarefree()[1]
    if all(times == 1 for _, times in parts):
        return []
    return [(Polynomial.from_exact(Exact.from_parts(part.inflate(core.stride)))[0], times) for part, times in parts]
