"""Arrays pasted from C, MATLAB or Python: `{0.1f, 0.2f}`, `b = [1 2 1];`."""

import re
from dataclasses import replace

import numpy as np

from filterbook.dsp.arrays import Numbers
from filterbook.errors import quoted
from filterbook.formats import layouts, variables, words
from filterbook.formats.reading import FileError, Options, Reading
from filterbook.formats.words import Cell

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*|[#%][^\n]*|\.\.\.[^\n]*\n", re.S)
_OPENING = re.compile(
    r"(?:=[ \t\n]{0,80}(?:(?:np\.|numpy\.)?array\()?|^[ \t]{0,80}(?:array\()?)[{\[]\s{0,200}[-+.{\[(\d]", re.M
)
_NAME = re.compile(r"([A-Za-z_]\w*)\s*(?:\[[^\]]*\]\s*)*(?:PROGMEM\s*)?$")
_SUFFIX = re.compile(r"(?<=[\d.])[fF]$|[uUlL]{1,3}$")


def _without_comments(text: str) -> str:
    # A form feed stands for the line end that MATLAB's ... takes away, so that lines still count.
    return _COMMENT.sub(lambda match: " \f" if match[0].startswith("...") else " " + "\n" * match[0].count("\n"), text)


def recognizes(text: str) -> bool:
    return ("{" in text or "[" in text) and bool(_OPENING.search(_without_comments(text)))


def read(text: str, options: Options) -> Reading:
    code, found, how = _without_comments(text), variables.Variables(), ""
    position = 0
    while match := _OPENING.search(code, position):
        start = match.start() + min(n for bracket in "{[" if (n := match[0].find(bracket)) >= 0)
        line = 1 + code.count("\n", 0, start) + code.count("\f", 0, start)
        position = _closing(code, start, line)
        if rest := re.match(r"[ \t)]*[-+*/.][^\n;]*", code[position : position + 80]):
            raise FileError(
                f"arithmetic such as {quoted(rest[0].strip())} is not worked out", "paste the results", line
            )
        named = _NAME.search(code[max(match.start() - 200, 0) : match.start()]) if match[0][0] == "=" else None
        unnamed = f"array{len(found) + 1}" if found else ""
        name = named[1] if named else unnamed
        if name in found or len(found) >= 64:
            raise FileError("an array is given twice, or there are too many", "keep one filter in the file", line)
        found[name], how = _array(code[start:position], line, options)
    for name, value in re.findall(r"^[ \t]*(\w{1,20})[ \t]*=[ \t]*([-+.\d][^\s;]*)[ \t;]*$", code, re.M):
        if name.lower() in (*layouts.GAIN, *layouts.DENOMINATOR):
            found[name] = words.values([(value, 0)])[0]
    if {"NL", "NUM", "DL", "DEN"} <= found.keys() and not options.variable:  # a header from MATLAB's Filter Designer
        found = _designers(found["NUM"], found["DEN"])
    reading = variables.interpret(found, options)
    return replace(reading, how=reading.how + how, used=(*reading.used, "radix", "bits"))


def _designers(above: Numbers, below: Numbers) -> variables.Variables:
    if len(above) == len(below) == 1:
        return {"NUM": above, "DEN": below}
    if above.shape != below.shape or above.shape[1] != 3 or (below[:, 0] != 1).any():
        raise FileError("these stages have scales that the header does not give", "export them as floating point")
    return {"sos": np.hstack([above, below])}


def _closing(code: str, start: int, line: int) -> int:
    depth = 0
    for bracket in re.compile(r"[{}\[\]]").finditer(code, start):
        depth += 1 if bracket[0] in "{[" else -1
        if not depth:
            return bracket.end()
    raise FileError("this array is never closed", "paste all of it", line)


def _array(source: str, line: int, options: Options) -> tuple[Numbers, str]:
    body = source[1:-1]
    nested = bool(re.search(r"[{\[]", body))
    rows: list[list[Cell]] = [[]]
    lines: list[int] = []
    for token in re.findall(r"[\n\f;}\]]|[^\s,;{}\[\]]+", body):
        if token in ";}]" or (token == "\n" and not nested and source[0] == "[" and "," not in body):
            rows.append([])
        if token in "\n\f":
            line += 1
        elif token not in ";}]":
            rows[-1].append((re.sub(r"[uUlL]+$", "", token) if "x" in token.lower() else _SUFFIX.sub("", token), line))
            lines.append(line)
    rows = [row for row in rows if row]
    cells = [cell for row in rows for cell in row]
    if len(set(map(len, rows))) > 1 and not nested and ";" not in body:  # one row, as NumPy prints a long one
        rows = [cells]
    if len(set(map(len, rows))) != 1:
        raise FileError("the rows of this array differ in length", "give rows of one length", line)
    flat, how = words.values(cells, options.radix or words.guess_radix(cells), options.bits)
    # CMSIS keeps its sections in a flat array, and only the five numbers to a line show it.
    fives = set(np.unique(lines, return_counts=True)[1].tolist()) == {5} and len(lines) > 5
    if len(rows) == 1 and fives and not options.format and not layouts.mirrored(flat):
        remedy = "give `format: taps`, `format: cmsis` (a1 and a2 negated) or `format: sos`"
        raise FileError("five numbers to a line may be taps or sections", remedy, lines[0], {"format": "cmsis"})
    return flat.reshape(-1, 5) if len(rows) == 1 and fives and options.format == "sos" else flat.reshape(
        len(rows), -1
    ), how
