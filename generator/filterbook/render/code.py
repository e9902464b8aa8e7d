"""Coefficients as Python, MATLAB and C, at full precision."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from filterbook.records.sections import Coefficients, WordFormat

_USES = {
    (False, "b"): ("scipy.signal.lfilter(b, 1, x)", "filter(b, 1, x)"),
    (False, "b a"): ("scipy.signal.lfilter(b, a, x)", "filter(b, a, x)"),
    (False, "sos"): ("scipy.signal.sosfilt(sos, x)", "sosfilt(sos, x)"),
    (False, "b sos"): ("scipy.signal.sosfilt(sos, scipy.signal.lfilter(b, 1, x))", "sosfilt(sos, filter(b, 1, x))"),
    (True, "b a"): ("scipy.signal.freqs(b, a, w)", "freqs(b, a, w)"),
    (True, "z p k"): ("scipy.signal.freqs_zpk(z, p, k, w)", "zpk(z, p, k)"),
}


@dataclass(frozen=True)
class Listing:
    language: str
    suffix: str
    code: str


def listings(name: str, found: Coefficients) -> list[Listing]:
    if not found.arrays:
        return []
    python, matlab = _USES[found.analog, " ".join(found.arrays)]
    lines = {key: _lines(array) for key, array in found.arrays.items()}
    made = [
        Listing(
            "Python",
            "py",
            f"# {python}\n" + "".join(_python(key, found.arrays[key].ndim, rows) for key, rows in lines.items()),
        ),
        Listing(
            "MATLAB",
            "m",
            f"% {matlab}\n" + "".join(_matlab(key, found.arrays[key].ndim, rows) for key, rows in lines.items()),
        ),
    ]
    return [*made, Listing("C", "h", _c(name, found))] if len(found.taps) or len(found.sos) else made


def _number(value: complex) -> str:
    return repr(value.real + 0.0) if not value.imag else f"{value.real + 0.0!r}{value.imag:+}j"


def _grouped(words: Sequence[str], width: int) -> list[str]:
    return [", ".join(words[n : n + width]) for n in range(0, len(words), width)]


def _lines(array: np.ndarray) -> list[str]:
    width = 2 if np.iscomplexobj(array) else 4
    if array.ndim == 2:
        width = array.shape[1]
    return _grouped(list(map(_number, array.ravel().tolist())), width)


def _python(name: str, dimensions: int, rows: list[str]) -> str:
    if dimensions == 0:
        return f"{name} = {rows[0]}\n"
    return f"{name} = [\n" + "".join(f"    [{row}],\n" if dimensions == 2 else f"    {row},\n" for row in rows) + "]\n"


def _matlab(name: str, dimensions: int, rows: list[str]) -> str:
    if dimensions == 0:
        return f"{name} = {rows[0]};\n"
    return f"{name} = [ ...\n    " + (";\n    " if dimensions == 2 else ", ...\n    ").join(rows) + "];\n"


def _c(name: str, found: Coefficients) -> str:
    """CMSIS-DSP keeps taps in reverse order of time, and adds the feedback terms, so a1 and a2 change sign."""
    stem = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")
    stem = stem if stem[:1].isalpha() else f"filter_{stem}".rstrip("_")
    taps, sos = found.taps[::-1], np.column_stack([found.sos[:, :3], -found.sos[:, 4:]])
    words = found.word_format if found.word_format and _fit(np.r_[taps, sos.ravel()], found.word_format) else None
    kind, parts = (f"q{words.bits - 1}", ["#include <stdint.h>\n"]) if words else ("f32", [])
    if len(taps):
        note = f"arm_fir_{kind}: the taps, last first."
        if kind == "q15":  # it takes an even number, of four or more
            taps = np.r_[np.zeros(max(4 - len(taps), len(taps) % 2)), taps]
        note += f" Multiply the output by 2^{words.shift}." if words and words.shift else ""
        parts.append(
            f"/* {note} */\n#define {stem.upper()}_TAPS {len(taps)}\n"
            + _array(f"{stem}_taps", taps, 8 if words else 4, words)
        )
    if len(sos):
        sos = np.insert(sos, 1, 0, axis=1) if kind == "q15" else sos
        shift = f"#define {stem.upper()}_POST_SHIFT {words.shift}\n" if words else ""
        parts.append(
            f"/* arm_biquad_cascade_df1_{kind}: b0, "
            f"{'0, ' if kind == 'q15' else ''}b1, b2, -a1, -a2 of each stage. */\n"
            f"#define {stem.upper()}_STAGES {len(sos)}\n{shift}"
            + _array(f"{stem}_sos", sos.ravel(), sos.shape[1], words)
        )
    return "\n".join(parts)


def _integers(values: np.ndarray, words: WordFormat) -> np.ndarray:
    return np.asarray(values * 2.0 ** (words.bits - 1 - words.shift))


def _fit(values: np.ndarray, words: WordFormat) -> bool:
    integers, limit = _integers(values, words), 2 ** (words.bits - 1)
    return words.shift >= 0 and bool(((integers % 1 == 0) & (integers >= -limit) & (integers < limit)).all())


def _array(name: str, values: np.ndarray, width: int, words: WordFormat | None) -> str:
    numbers = [str(int(n)) for n in _integers(values, words)] if words else [f"{x + 0.0!r}f" for x in values.tolist()]
    rows = "".join(f"    {row},\n" for row in _grouped(numbers, width))
    return f"static const {f'int{words.bits}_t' if words else 'float'} {name}[{len(values)}] = {{\n{rows}}};\n"
