"""Impulse and step response, for as long as the poles need."""

import math
from dataclasses import dataclass

import numpy as np

from filterbook import limits
from filterbook.dsp.arrays import Floats, Numbers
from filterbook.dsp.filters.filter import Filter
from filterbook.dsp.measuring.search import Trace
from filterbook.dsp.simulating.simulate import StateSpace, decay_time, run
from filterbook.errors import BadValueError

SETTLED = 0.02
LEAST_POINTS = 4000  # of an analog response, which has more only if it rings for long
_WORK = 2**27  # sections × samples


@dataclass(frozen=True)
class TimeResponse:
    """`lasts` is when nothing more is to be seen. `complete` is false if the response goes on past `t`."""

    t: Floats
    impulse: Numbers
    step: Numbers
    lasts: float
    complete: bool
    overshoot: float = math.nan  # per cent of the final value
    settling: float = math.nan


def time_response(source: Filter, duration: float = 0.0) -> TimeResponse:
    """At least `duration` long, if the filter is stable."""
    if not source.spectrum.factored.gain.fits and source.is_fir:
        raise BadValueError("the gain is too far from 1 to simulate", "scale it with `gain`")
    stable = source.stability == "stable"
    needed = max(decay_time(source, 9), duration) if stable else _lively_time(source)
    with np.errstate(over="ignore", invalid="ignore"):
        t, impulse, step, system = _analog(source, needed) if source.analog else _digital(source, needed)
    if not np.isfinite(step).all():
        raise BadValueError("the response overflows", "scale it with `gain`")
    if not stable or t[-1] < needed * 0.999:
        return TimeResponse(t, impulse, step, float(t[-1]), complete=False)
    final, peak = complex(source.response(0)), float(np.abs(step).max())
    # A highpass or bandpass ends near 0: it has no overshoot, and settles to within a part of its peak.
    has_level = abs(final) > 0.3 * peak
    tolerance = SETTLED * (abs(final) if has_level else peak)
    overshoot, settling = math.nan, _first_after(t, np.abs(step - final) > tolerance)
    if has_level and source.is_real:
        top = _step_peak(system, t, step / final.real, final.real) if system else float((step / final.real).max())
        overshoot = 100 * (top - 1) if top > 1 + 1e-9 else 0.0
    if system and settling > t[0]:
        start, span = settling - (t[1] - t[0]), t[1] - t[0]
        error = np.abs(system.impulse_and_step(start - t[0], span / 1024, 1025)[1] - final)
        n = int(_first_after(np.arange(1025.0), error > tolerance))
        settling = start + span / 1024 * (n - (tolerance - error[n]) / max(error[n - 1] - error[n], 1e-300))
    # An equalizer's ringing is small beside its first sample, and is what there is to see.
    ringing = np.abs(impulse[t > t[np.abs(impulse).argmax()]]).max(initial=0)
    visible = (np.abs(impulse) > 0.01 * max(ringing, 1e-6 * np.abs(impulse).max())) | (
        np.abs(step - final) > 0.25 * tolerance
    )
    lasts = source.order if source.is_fir else _first_after(t, visible)
    return TimeResponse(t, impulse, step, lasts, complete=True, overshoot=overshoot, settling=settling)


def _first_after(t: Floats, flags: np.ndarray) -> float:
    found = np.flatnonzero(flags)
    return float(t[min(found[-1] + 1, len(t) - 1)] if len(found) else t[0])


def _lively_time(source: Filter) -> float:
    """For a response that never dies away: some periods, or until it has grown a thousandfold."""
    poles = source.spectrum.poles
    growth = max(-pole.damping if source.analog else math.log(abs(pole.value)) for pole in poles)
    periods = 16 * math.pi / source.texture.corners[0]
    if growth > 1e-12 * (source.texture.corners[1] if source.analog else 1):
        periods = min(7 / growth, 100 * periods)
    return source.delay + (periods if source.analog else max(periods, min(source.order + 8, 200 / max(growth, 1e-9))))


def _digital(source: Filter, needed: float) -> tuple[Floats, Numbers, Numbers, None]:
    delay = source.spectrum.factored.delay
    early = max(-math.floor(delay), 0) + (0 if float(delay).is_integer() else 16)  # output before the impulse
    count = int(min(needed + 2 + 2 * early, limits.SAMPLES, _WORK // max(source.degrees[1], 1)))
    impulse = run(source, (np.arange(count) == early).astype(float))
    return np.arange(count, dtype=float) - early, impulse, np.cumsum(impulse), None


def _analog(source: Filter, needed: float) -> tuple[Floats, Numbers, Numbers, StateSpace]:
    system = StateSpace(source)
    span = (needed - source.delay) or 1 / source.texture.corners[0]
    ringing = max((abs(pole.place) for pole in source.spectrum.poles), default=0)
    count = int(np.clip(4 * span * ringing, LEAST_POINTS, 2**22 // max(system.size, 16)))
    impulse, step = system.impulse_and_step(0, span / (count - 1), count)
    return source.delay + np.linspace(0, span, count), impulse, step, system


def _step_peak(system: StateSpace, t: Floats, relative: Floats, final: float) -> float:
    def step(times: Floats, /, *, quick: bool = False) -> Floats:
        rows = times.reshape(-1, min(len(times), 33))  # each zoom of the search is evenly spaced
        return np.concatenate([system.impulse_and_step(r[0], (r[-1] - r[0]) / 32, len(r))[1] / final for r in rows])

    near = slice(max(int(relative.argmax()) - 2, 0), int(relative.argmax()) + 3)
    return Trace(step, t[near] - t[0], relative[near]).highest().value
