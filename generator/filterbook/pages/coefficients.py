"""The numbers that a reader takes away: as written where they were written, else as they would be run."""

import numpy as np

from filterbook.dsp.algebra.stages import Ratio
from filterbook.dsp.arrays import Numbers
from filterbook.dsp.filters.derive import zeros_and_poles
from filterbook.dsp.filters.filter import Filter
from filterbook.dsp.filters.realize import direct_form, realize
from filterbook.errors import BadValueError
from filterbook.records.sections import Coefficients, WordFormat
from filterbook.spec.named_filter import NamedFilter


def _as_written(source: Filter) -> dict[str, Numbers]:
    stage, step = source.stages[0], -1 if source.analog else 1
    if len(source.stages) > 1 or not isinstance(stage, Ratio) or stage.b.unrounded or not source.gain.fits:
        return {}
    return {"b": stage.b.values[::step] * source.gain.value, "a": stage.a.values[::step]}


def coefficients(named: NamedFilter) -> Coefficients:
    try:
        with np.errstate(over="ignore"):
            found = _analog(named) if named.rational.analog else _digital(named)
    except BadValueError as error:
        return Coefficients(remark=f"No coefficients can be given: {error.message}.")
    if all(np.isfinite(array).all() for array in found.arrays.values()):
        return found
    return Coefficients(remark="No coefficients can be given: they are beyond the range of floats.")


def _late(named: NamedFilter, delay: float) -> str:
    return f"These leave out a pure delay of {named.units.both(delay)}." if delay else ""


def _analog(named: NamedFilter) -> Coefficients:
    source = named.rational
    arrays, remark = _as_written(source), _late(named, source.delay)
    if not arrays:
        gain, (zeros, poles) = source.overall_gain, zeros_and_poles(source)
        arrays = {"z": zeros, "p": poles}
        arrays["k"] = np.array(gain.value if gain.fits else gain.mantissa)
        remark += "" if gain.fits else f" The gain is beyond the range of floats: it is k·2^{gain.exponent}."
    return Coefficients(arrays, analog=True, remark=remark.strip())


def _digital(named: NamedFilter) -> Coefficients:
    source, made = named.rational, realize(named.rational)
    arrays = {name: array for name, array in (("b", made.taps), ("sos", made.sos)) if len(array)}
    remark, words = _late(named, made.delay), None
    direct = len(source.stages) == 1 and isinstance(source.stages[0], Ratio) and not source.is_fir and source.order > 2
    if direct and (written := _as_written(source)):
        arrays = written if not source.delay else dict(zip("ba", direct_form(source), strict=True))
        remark += " The C version is the same filter as sections, which is how CMSIS-DSP runs it."
    elif named.quantized and (form := named.quantized.form).word in (16, 32):
        words = WordFormat(form.word, named.quantized.shift + form.word - 1 - form.fraction)
    if not source.is_real:
        return Coefficients(arrays, remark=f"{remark} CMSIS-DSP has no complex filters.".strip())
    return Coefficients(arrays, taps=made.taps, sos=made.sos, word_format=words, remark=remark.strip())
