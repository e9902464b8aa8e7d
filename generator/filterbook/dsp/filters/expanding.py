"""The one rational filter that a response amounts to, for what cannot do without coefficients."""

from filterbook.dsp.filters import derive
from filterbook.dsp.filters.filter import Filter
from filterbook.dsp.filters.series import Series
from filterbook.dsp.filters.sum import Sum
from filterbook.dsp.response.interface import Response
from filterbook.errors import BadValueError


def as_filter(source: Response) -> Filter:
    """A sum is multiplied out, which is exact and may be slow."""
    if isinstance(source, Filter):
        return source
    if isinstance(source, Sum) and source.has_one_rate:
        return derive.parallel([as_filter(part.response) for part in source.parts])
    if (
        type(source) is Series
        and all(part.rate == 1 and part.power == 1 for part in source.parts)
        and not source.aperture
    ):
        return derive.cascade([as_filter(part.response) for part in source.parts])
    what = "a measured response" if source.aperture else "a chain or a quotient"
    raise BadValueError(
        f"this needs coefficients at one rate, which {what} does not have",
        "use it on a filter of one rate, such as one stage or the design",
    )
