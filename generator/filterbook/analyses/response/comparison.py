"""The figures by which filters are compared: as numbers for the report, and as a table."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from filterbook.analyses.chain.budget import budget
from filterbook.dsp.measuring.time_response import TimeResponse
from filterbook.records.sections import Name, Report, Table
from filterbook.spec.joining import rate_out
from filterbook.spec.named_filter import NamedFilter
from filterbook.spec.units import quantity

_MOST_COLUMNS = 5
_REPORTED = {"overshoot": "overshoot_percent", "settling": "settling_time"}
_CAPTION = (
    "Ripple and spread are peak to peak over the passband. "
    "Order counts whole samples of `delay`. A dash is not defined."
)


def facts(named: NamedFilter) -> Report:
    """Frequencies are as a spec writes them bare, and times are in `delay_unit`."""
    measures, units, source = named.measures, named.units, named.filter
    ripple, spread = (high - low for low, high in (measures.passband_gain, measures.passband_delay))
    flat, timed = measures.is_linear_phase, named.in_time
    report: Report = {
        "description": named.description,
        "analog": source.analog,
        "fs": units.fs,
        "order": source.order,
        "stability": source.stability,
        "phase_class": None if measures.phase_class == "unknown" else measures.phase_class,
        "delay_unit": units.delay_unit,
        "peak_gain_db": measures.peak_gain.value,
        "half_power_points": [units.bare(w) for w in measures.half_power],
        "passbands": [[units.bare(w) for w in band] for band in measures.passbands],
        "passband_ripple_db": 0.0 if ripple < 1e-10 else ripple,
        "stopband_attenuation_db": measures.attenuation,
        "dc_group_delay": float(source.group_delay(0)),
        "peak_group_delay": measures.peak_delay.value,
        "peak_group_delay_at": None
        if flat or math.isnan(measures.peak_delay.value)
        else units.bare(measures.peak_delay.at),
        "passband_delay_spread": 0.0 if flat else spread,
        "overshoot_percent": timed.overshoot if isinstance(timed, TimeResponse) else math.nan,
        "settling_time": timed.settling if isinstance(timed, TimeResponse) else math.nan,
    }
    if source.aperture:
        report["aperture"] = source.aperture
    if named.stages:
        report |= {"fs_out": rate_out(named), "stages": [cost.report for cost in budget(named)]}
    if named.uncomputed:
        report["not_computed"] = {_REPORTED[name]: reason for name, reason in named.uncomputed.items()}
    if named.quantized:
        overflows = [{"coefficient": each.name, "saturated": each.saturated} for each in named.quantized.overflows]
        report["quantize"] = {"shift": named.quantized.shift, "overflows": overflows}
    return report


def _time(named: NamedFilter, value: float, remark: str = "") -> str:
    lines = [named.units.duration(value)]
    if named.units.per_time != 1 and math.isfinite(value):
        lines.append(quantity(value, "samples"))
    if remark:
        lines.append(remark)
    return "\n".join(lines)


def _or_why(named: NamedFilter, name: str, cell: str) -> str:
    return f"not computed\n{named.uncomputed[name]}" if name in named.uncomputed else cell


def _peak_delay(named: NamedFilter, found: Report) -> str:
    where = (
        "everywhere"
        if found["peak_group_delay_at"] is None
        else f"at {named.units.frequency(named.measures.peak_delay.at)}"
    )
    return "—" if math.isnan(found["peak_group_delay"]) else _time(named, found["peak_group_delay"], where)


def _passbands(named: NamedFilter, _: Report) -> str:
    top = named.measures.gain.w[-1] if named.filter.is_endless else np.inf
    return ", ".join(named.units.span(low, math.inf if high >= top else high) for low, high in named.measures.passbands)


_ROWS: dict[str, Callable[[NamedFilter, Report], str]] = {
    "Order": lambda _, found: "—" if found["order"] is None else f"{found['order']:,}",
    "Stability": lambda _, found: found["stability"] or "—",
    "Phase": lambda _, found: found["phase_class"] or "—",
    "Peak gain": lambda _, found: quantity(round(found["peak_gain_db"], 9), "dB", 4),
    "−3 dB at": lambda named, _: ", ".join(map(named.units.frequency, named.measures.half_power)) or "—",
    "Passband": _passbands,
    "Passband ripple": lambda _, found: quantity(found["passband_ripple_db"], "dB", 4),
    "Stopband attenuation": lambda _, found: quantity(found["stopband_attenuation_db"], "dB", 4),
    "Delay at DC": lambda named, found: _time(named, found["dc_group_delay"]),
    "Peak group delay": _peak_delay,
    "Passband delay spread": lambda named, found: _time(named, found["passband_delay_spread"]),
    "Aperture of the delay": lambda _, found: found.get("aperture", "—"),
    "Overshoot": lambda named, found: _or_why(named, "overshoot", quantity(found["overshoot_percent"], "%", 3)),
    "Settling to 2%": lambda named, found: _or_why(named, "settling", _time(named, found["settling_time"])),
}


def _with_unit_in_label(label: str, row: list[str]) -> tuple[str, list[str]]:
    """A long unit that the whole row shares is written once."""
    for unit in ("samples", "× Nyquist"):
        firsts = [cell.partition("\n")[0] for cell in row if cell != "—"]
        if firsts and all(first.endswith(unit) for first in firsts):
            return f"{label} ({unit})", [
                cell.replace(f"\u00a0{unit}", "").replace("\u00a0× Nyquist", "") for cell in row
            ]
    return label, row


def tables(filters: Sequence[NamedFilter], found: Sequence[Report]) -> tuple[Table, ...]:
    """As many as it takes for each to fit the page."""
    size = math.ceil(len(filters) / math.ceil(len(filters) / _MOST_COLUMNS))
    made = []
    for start in range(0, len(filters), size):
        pairs = list(zip(filters, found, strict=True))[start : start + size]
        rows = (_with_unit_in_label(label, [cell(*pair) for pair in pairs]) for label, cell in _ROWS.items())
        head: tuple[str | Name, ...] = ("Filter", *(Name(named.name, named.slot) for named, _ in pairs))
        made.append(
            Table(_CAPTION if start + size >= len(filters) else "", head, tuple((label, *row) for label, row in rows))
        )
    return tuple(made)
