"""The folder of `site spectrum`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.notes import assumption
from isoseist.files.output.writers import write_columns
from isoseist.files.tables.headers import distinct_headers
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number
from isoseist.render.language import Words
from isoseist.render.plots import legend_below, panels
from isoseist.site.motions import Motion
from isoseist.site.report.figures import draw_motions, plot_spectra
from isoseist.site.response.spectrum import Spectra, measures

_MOST_DRAWN = 6


def write_spectra(
    spectra: Spectra | Sequence[Spectra],
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `site spectrum`."""
    listed = [spectra] if isinstance(spectra, Spectra) else spectra
    named = dict(zip(distinct_headers([one.motion.name for one in listed]), listed, strict=True))

    def tables(scratch: Path) -> dict[str, object]:
        write_spectra_table(named, scratch)
        return {"motions": [{"name": name} | measures(one.motion) for name, one in named.items()]}

    def document(scratch: Path, words: Words) -> Document:
        drawn = {name: named[name] for name in list(named)[:_MOST_DRAWN]}
        motions = draw_motions(
            {name: one.motion for name, one in drawn.items()}, scratch / "motions.png", words, shared=False
        )
        sections = [
            Section(words("response_spectra"), [draw_spectra(drawn, scratch / "spectra.png", words)]),
            Section(
                words("motions"), [measures_listing({name: one.motion for name, one in named.items()}, words), motions]
            ),
        ]
        return Document(words("response_spectra"), ", ".join(drawn), sections)

    on_measures = assumption("measures_unfiltered")
    Content(
        kind="spectra",
        notes=[*(note for one in listed for note in one.motion.notes), on_measures],
        tables=tables,
        document=document,
        inputs={path: own for one in listed for path, own in one.motion.inputs.items()},
    ).write(folder, language, report, overwrite)


def write_spectra_table(named: Mapping[str, Spectra], folder: Path) -> None:
    grids = [(*np.meshgrid(one.periods_s, one.dampings_pct), one.psa_g, one.sa_g) for one in named.values()]
    period, damping, psa, sa = (np.concatenate([own.ravel() for own in column]) for column in zip(*grids, strict=True))
    names = [name for name, one in named.items() for _ in range(one.psa_g.size)]
    write_columns(
        folder / "spectra.csv", {"motion": names, "damping_pct": damping, "period_s": period, "psa_g": psa, "sa_g": sa}
    )


def write_motion(motion: Motion, path: Path) -> None:
    write_columns(
        path, {"time_s": np.arange(len(motion.acceleration_g)) * motion.step_s, "acceleration_g": motion.acceleration_g}
    )


def draw_spectra(named: Mapping[str, Spectra], path: Path, words: Words) -> Path:
    """A panel for each damping."""
    first = next(iter(named.values()))
    figure, found = panels(len(first.dampings_pct), height=3.0)
    for row, (axes, damping) in enumerate(zip(found, first.dampings_pct, strict=True)):
        lines = plot_spectra(axes, first.periods_s, [one.psa_g[row] for one in named.values()], words)
        axes.set_title(words("damping_is", damping=damping), size=9)
    legend_below(figure, lines, list(named), 2)
    save_png(figure, path)
    return path


def measures_listing(motions: Mapping[str, Motion], words: Words) -> Listing:
    rows = [[name, *(number(value, ".3g") for value in measures(motion).values())] for name, motion in motions.items()]
    return Listing(["", "PGA, g", *map(words, ("pgv", "arias", "duration"))], rows)
