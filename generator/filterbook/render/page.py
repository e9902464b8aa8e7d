"""The files of one spec's page."""

from dataclasses import dataclass

from markupsafe import Markup

from filterbook.records.plot import Plot
from filterbook.records.sections import FilterDetails, PageContent, Section
from filterbook.render import code, data, prose, svg
from filterbook.render.figures import Figure, Figures
from filterbook.render.matplotlib_svg import canvas
from filterbook.render.outline import Place, Settings
from filterbook.render.theme import Theme

_LONGEST_LISTING = 6000  # characters; a longer one is a download
_LEADS = ("gain", "output", "channels", "spectrogram-after", "errors", "wrapped", "equalizer")


@dataclass(frozen=True)
class Part:
    section: Section
    anchor: str
    description: Markup
    figures: list[Figure]


def page_files(content: PageContent, place: Place, site: Settings, theme: Theme) -> dict[str, bytes]:
    anchors, figures = prose.Anchors("requirements", "filters", "downloads"), Figures()
    description, headings = prose.html(content.description, anchors)
    with canvas.settings():
        parts = [
            Part(
                each,
                anchors(each.title),
                prose.html(each.description, anchors, 3)[0],
                list(map(figures.add, each.plots)),
            )
            for each in content.sections
        ]
        files = figures.files | {"thumbnail.svg": svg.thumbnail(_lead(figures.plots, content.overlay)).encode()}
    c_names: set[str] = set()
    cards = [(details, _listings(details, n, files, c_names)) for n, details in enumerate(content.details, 1)]
    rates = {details.name: details.rate for details in content.details}
    files |= {f"{audio.name}.wav": data.wav(audio) for section in content.sections for audio in section.audio}
    files |= {download.name: download.content for section in content.sections for download in section.downloads}
    files["data.js"] = data.interactive(figures.plots, content.overlay, rates).encode()
    files["report.json"] = data.strict_json(content.report).encode()
    files["spec.yaml"] = content.source
    files["index.html"] = theme.render(
        "page.html",
        site=site,
        root=place.root,
        place=place,
        tags=content.tags,
        description=description,
        headings=headings,
        notes=content.notes,
        warnings=content.warnings,
        verdicts=content.verdicts,
        parts=parts,
        cards=cards,
    )
    return files


def _lead(plots: list[Plot], overlay: list[Plot]) -> Plot:
    """The first figure that is telling at a glance."""
    telling = (plot for plot in plots if plot.name in (*_LEADS, "group-delay") and plot.curves)
    return next(telling, overlay[0])


def _listings(
    details: FilterDetails, number: int, files: dict[str, bytes], c_names: set[str]
) -> list[tuple[code.Listing, str]]:
    """Each with the name of its file, if it is too long for the page."""
    listings = []
    for listing in code.listings(details.name, details.coefficients, c_names):
        name = f"coefficients_{number}.{listing.suffix}" if len(listing.code) > _LONGEST_LISTING else ""
        if name:
            files[name] = listing.code.encode()
        listings.append((listing, name))
    return listings
