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

_MAX_DRAWN = 6


def write_spectra(
    spectra: Spectra | Sequence[Spectra],
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `site spectrum`.

    Parameters
    ----------
    spectra : Spectra or sequence of Spectra
        The results of `response_spectra`.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """
    listed = [spectra] if isinstance(spectra, Spectra) else spectra
    named = dict(zip(distinct_headers([spectrum.motion.name for spectrum in listed]), listed, strict=True))

    def tables(scratch: Path) -> dict[str, object]:
        write_spectra_table(named, scratch)
        return {"motions": [{"name": name} | measures(spectrum.motion) for name, spectrum in named.items()]}

    def document(scratch: Path, words: Words) -> Document:
        drawn = {name: named[name] for name in list(named)[:_MAX_DRAWN]}
        motions = draw_motions(
            {name: spectrum.motion for name, spectrum in drawn.items()}, scratch / "motions.png", words, shared=False
        )
        sections = [
            Section(words("response_spectra"), [draw_spectra(drawn, scratch / "spectra.png", words)]),
            Section(
                words("motions"),
                [measures_listing({name: spectrum.motion for name, spectrum in named.items()}, words), motions],
            ),
        ]
        return Document(words("response_spectra"), ", ".join(drawn), sections)

    measures_note = assumption("measures_unfiltered")
    Content(
        kind="spectra",
        notes=[*(note for spectrum in listed for note in spectrum.motion.notes), measures_note],
        tables=tables,
        document=document,
        inputs={path: digest for spectrum in listed for path, digest in spectrum.motion.inputs.items()},
    ).write(folder, language, report, overwrite)


def write_spectra_table(named: Mapping[str, Spectra], folder: Path) -> None:
    grids = [
        (*np.meshgrid(spectrum.periods_s, spectrum.dampings_pct), spectrum.psa_g, spectrum.sa_g)
        for spectrum in named.values()
    ]
    period, damping, psa, sa = (
        np.concatenate([grid.ravel() for grid in column]) for column in zip(*grids, strict=True)
    )
    names = [name for name, spectrum in named.items() for _ in range(spectrum.psa_g.size)]
    write_columns(
        folder / "spectra.csv", {"motion": names, "damping_pct": damping, "period_s": period, "psa_g": psa, "sa_g": sa}
    )


def write_motion(motion: Motion, path: Path) -> None:
    write_columns(
        path, {"time_s": np.arange(len(motion.acceleration_g)) * motion.step_s, "acceleration_g": motion.acceleration_g}
    )


def draw_spectra(named: Mapping[str, Spectra], path: Path, words: Words) -> Path:
    """Draw a panel for each damping ratio."""
    first = next(iter(named.values()))
    figure, all_axes = panels(len(first.dampings_pct), height=3.0)
    for row, (axes, damping) in enumerate(zip(all_axes, first.dampings_pct, strict=True)):
        lines = plot_spectra(axes, first.periods_s, [spectrum.psa_g[row] for spectrum in named.values()], words)
        axes.set_title(words("damping_is", damping=damping), size=9)
    legend_below(figure, lines, list(named), 2)
    save_png(figure, path)
    return path


def measures_listing(motions: Mapping[str, Motion], words: Words) -> Listing:
    rows = [[name, *(number(value, ".3g") for value in measures(motion).values())] for name, motion in motions.items()]
    return Listing(["", "PGA, g", *map(words, ("pgv", "arias", "duration"))], rows)
