"""Tell a file's format by its content, and read it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from filterbook import limits
from filterbook.errors import BadValueError
from filterbook.formats import (
    delimited,
    listings,
    matlab,
    npy,
    source_code,
    variables,
    wav,
)
from filterbook.formats.reading import FileError, Options, Reading
from filterbook.formats.registry import NAMES, TEXT_FORMATS
from filterbook.text import decode, plain

FORMATS = tuple(NAMES)
_SETTLING = ("column", "variable", "channel", "radix", "bits", "decimal", "shelf_frequency")


def read(files: Sequence[tuple[str, bytes]], options: Options) -> Reading:
    """One file, or several that each hold a part, such as sections and their gains."""
    names = ", ".join(name for name, _ in files)
    with np.errstate(all="ignore"):
        if len(files) == 1:
            with blaming(names):
                reading = _read_one(*files[0], options)
        else:
            found = _gather(files)
            with blaming(names):
                reading = variables.interpret(found, options, all_wanted=True)
    for key in _SETTLING:
        if getattr(options, key) and key not in reading.used:
            raise BadValueError(f"{key} has no meaning for {names}, read as {reading.how}", "remove it", key)
    if options.analog and not reading.filter.analog:
        raise BadValueError(f"{names} holds a digital filter", "remove `analog`", "analog")
    scaled = f", over 2^{options.fraction_bits}" if options.fraction_bits else ""
    return replace(reading, how=reading.how + scaled, warnings=tuple(f"{names}: {text}" for text in reading.warnings))


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the file's name, and its line, before the message of a fault."""
    try:
        yield
    except BadValueError as error:
        line, guess = (error.line, error.guess) if isinstance(error, FileError) else (0, None)
        place = f"{name}:{line}" if line else name
        raise FileError(f"{place}: {error.message}", error.remedy, line, guess) from None


def _text(data: bytes) -> str:
    limits.check(data.count(b"\n"), limits.TAPS + 1000, "lines")
    limits.check(sum(map(data.count, (b",", b";", b"\t"))), 4 * limits.TAPS, "cells")
    text = plain(decode(data)[0])
    if "\0" in text:
        raise FileError("this is in no format that is known", "the formats are " + ", ".join(FORMATS))
    if text.startswith("version https://git-lfs"):
        raise FileError("this is a Git LFS pointer, not the file", "run `git lfs pull`")
    return text


def _arrays(data: bytes, told: str | None) -> variables.Variables | None:
    if told == "numpy" or npy.recognizes(data):
        return npy.read(data)
    if (
        not matlab.recognizes(data)
        and b"name" in data.replace(b"\0", b"")
        and matlab.recognizes_octave(text := _text(data))
    ):
        return matlab.read_octave(text)
    return matlab.read(data) if told == "mat" or matlab.recognizes(data) else None


def _read_one(name: str, data: bytes, options: Options) -> Reading:
    told = options.format
    if told == "wav" or (told in (None, "taps") and wav.recognizes(data)):
        return wav.read(data, options)
    if told not in TEXT_FORMATS and (found := _arrays(data, told)) is not None:
        return variables.interpret(found, options)
    text = _text(data)
    kind = (
        told if told in TEXT_FORMATS else next((kind for kind, (knows, _) in TEXT_FORMATS.items() if knows(text)), None)
    )
    if kind and (told in (None, kind) or (kind, told) == ("minidsp", "sos")):
        return TEXT_FORMATS[kind][1](text, options)
    if told in (None, "taps") and listings.recognizes(text):
        return listings.read(text, options)
    suffix = PurePosixPath(name).suffix.lower()[1:]
    if told is None and suffix in ("sos", "cmsis"):  # pyfda's, and the only sign of which is which
        options = replace(options, format=suffix)
    return (source_code.read if source_code.recognizes(text) else delimited.read)(text, options)


def _gather(files: Sequence[tuple[str, bytes]]) -> variables.Variables:
    found = variables.Variables()
    for name, data in files:
        with blaming(name):
            arrays = _arrays(data, None)
            for key, array in ({"": delimited.matrix(_text(data))} if arrays is None else arrays).items():
                key = key or PurePosixPath(name).stem
                if key in found and not np.array_equal(found[key], array):
                    raise FileError(f"{key} is in two of these files", "for filters in series use `cascade`")
                found[key] = array
    return found
