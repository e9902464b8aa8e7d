"""Every format, by the name that `format` gives it. A file's content is shown to each in this order."""

from collections.abc import Callable
from typing import NamedTuple

from filterbook.formats import apo, coe, fcf, minidsp
from filterbook.formats.layouts import LAYOUTS
from filterbook.formats.reading import Options, Reading


class TextFormat(NamedTuple):
    recognizes: Callable[[str], bool]
    read: Callable[[str, Options], Reading]


TEXT_FORMATS = {
    "apo": TextFormat(apo.recognizes, apo.read),
    "coe": TextFormat(coe.recognizes, coe.read),
    "minidsp": TextFormat(minidsp.recognizes, minidsp.read),
    "fcf": TextFormat(fcf.recognizes, fcf.read),
}
NAMES = dict.fromkeys((*LAYOUTS, "wav", "mat", "numpy", *TEXT_FORMATS), "") | {
    "taps": "fir",
    "numpy": "npy npz",
    "apo": "autoeq rew equalizerapo",
    "mat": "matlab octave",
    "coe": "xilinx",
}
