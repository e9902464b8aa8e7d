"""What every reader is told, what it returns, and how it fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from filterbook.dsp.filters.filter import Filter
from filterbook.errors import BadValueError


@dataclass(frozen=True)
class Options:
    """The spec's keys that settle how a file is read."""

    format: str | None = None
    column: str | None = None
    variable: tuple[str, ...] = ()
    channel: int | None = None
    radix: int | None = None
    bits: int | None = None
    fraction_bits: int | None = None
    decimal: str | None = None
    shelf_frequency: str | None = None
    fs: float | None = None
    analog: bool = False

    @property
    def scale(self) -> float:
        return 2.0 ** -(self.fraction_bits or 0)


@dataclass(frozen=True)
class Reading:
    """`how` is for the page: "67 taps, hex, 16 bits". `used` names the options that the reader heeded."""

    filter: Filter
    how: str
    used: tuple[str, ...] = ()
    fs: float | None = None
    warnings: tuple[str, ...] = ()
    is_equalizer: bool = False


class FileError(BadValueError):
    """A fault at a line of the file. `guess` holds the likeliest keys, where keys would settle it."""

    def __init__(self, message: str, remedy: str, line: int = 0, guess: dict[str, str | int] | None = None) -> None:
        super().__init__(message, remedy)
        self.line, self.guess = line, guess


@contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except BadValueError as error:
        raise FileError(error.message, error.remedy, line) from None
