"""One matplotlib figure, whose artists are used again for every drawing. Coordinates are in points."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform
from numpy.typing import ArrayLike, NDArray

FONT_SIZE = 12
_SETTINGS: dict[Any, object] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "filterbook",
    "svg.image_inline": True,
    "svg.id": None,
    "path.simplify": True,
    "path.simplify_threshold": 0.06,
    "path.snap": False,
    "path.sketch": None,
    "path.effects": [],
    "lines.scale_dashes": False,
    "text.usetex": False,
}


@contextmanager
def settings() -> Iterator[None]:
    """Ours, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context(_SETTINGS):
        yield


@cache
def _artists() -> tuple[Figure, FontProperties, PathPatch]:
    figure = Figure(dpi=72)
    font = FontProperties(
        family="system-ui", size=FONT_SIZE, weight=400, style="normal", variant="normal", stretch="normal"
    )
    patch = PathPatch(Path([(0, 0)]), linewidth=0, edgecolor="none")
    patch.set(figure=figure, transform=IdentityTransform())
    return figure, font, patch


@cache
def _pen(
    colour: str, width: float, dashes: tuple[float, ...], marker: str, size: float, *, hollow: bool, alpha: float
) -> Line2D:
    line = Line2D(
        [], [], color=colour, linewidth=width, alpha=alpha, transform=IdentityTransform(), figure=_artists()[0]
    )
    line.set(solid_capstyle="butt", dash_capstyle="butt", solid_joinstyle="round", dash_joinstyle="round")
    stroke = (0, dashes) if dashes else "-"
    line.set(linestyle="none" if marker else stroke, marker=MarkerStyle(marker or "none", "full"))
    line.set(
        markersize=size, markeredgewidth=width, markeredgecolor=colour, markerfacecolor="none" if hollow else colour
    )
    return line


def _rounded(values: ArrayLike) -> NDArray[np.float64]:
    """To a tenth of a point, which keeps the files small."""
    return np.asarray(values, dtype=np.float64).round(1)


class Canvas:
    """Draws straight to SVG. Nothing is laid out by measuring text, which is most of what a figure usually costs."""

    def __init__(self, width: int, height: int) -> None:
        self._output = io.StringIO()
        renderer: Any = RendererSVG  # it has no annotations
        self._renderer = renderer(width, height, self._output, metadata={"Date": None, "Format": None, "Type": None})
        self._height = height
        self.clip: Bbox | None = None

    def clip_to(self, frame: tuple[float, float, float, float] | None) -> None:
        self.clip = Bbox.from_extents(*frame) if frame else None

    @contextmanager
    def group(self, name: str) -> Iterator[None]:
        self._renderer.open_group("group", gid=f".{name}")
        yield
        self._renderer.close_group("group")

    def _draw(self, artist: Line2D | PathPatch) -> None:
        artist.clipbox = self.clip
        artist.draw(self._renderer)

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, width: float, dashes: tuple[float, ...] = (), alpha: float = 1
    ) -> None:
        pen = _pen(colour, width, dashes, "", 0, hollow=False, alpha=alpha)
        pen.set_data(_rounded(x), _rounded(y))
        self._draw(pen)

    def segments(
        self, ends: Sequence[tuple[float, float, float, float]], colour: str, width: float, alpha: float = 1
    ) -> None:
        if len(ends):
            points = np.array(ends, dtype=float)
            gaps = np.full(len(points), np.nan)
            x, y = (np.column_stack([points[:, n], points[:, n + 2], gaps]).ravel() for n in (0, 1))
            self.line(x, y, colour, width, alpha=alpha)

    def markers(self, x: ArrayLike, y: ArrayLike, colour: str, marker: str, size: float, *, edge: float = 0) -> None:
        """Filled, unless they have an edge."""
        if not np.size(x):
            return
        pen = _pen(colour, edge, (), marker, size, hollow=edge > 0, alpha=1)
        pen.set_data(_rounded(x), _rounded(y))
        self._draw(pen)

    def polygon(self, x: ArrayLike, y: ArrayLike, colour: str, alpha: float) -> None:
        patch = _artists()[2]
        patch.set_path(Path(np.round(np.column_stack([x, y]), 1)))
        patch.set_facecolor((colour, alpha))
        self._draw(patch)

    def image(self, left: float, bottom: float, width: float, height: float, pixels: NDArray[np.uint8]) -> None:
        """RGBA rows from the bottom up."""
        self._renderer.draw_image(self._renderer.new_gc(), left, bottom, pixels, Affine2D().scale(width, height))

    def texts(
        self, items: Sequence[tuple[float, float, str]], colour: str, align: Literal["start", "middle", "end"]
    ) -> None:
        """Each is drawn as it is written, on its baseline: no formula is looked for."""
        context = self._renderer.new_gc()
        context.set_foreground(colour)
        with self.group(f"anchor-{align}"):
            for x, y, words in items:
                self._renderer.draw_text(context, round(x, 1), round(self._height - y, 1), words, _artists()[1], 0)

    def finish(self) -> str:
        self._renderer.finalize()
        return self._output.getvalue()
