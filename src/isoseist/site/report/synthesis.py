"""The folder of `site synthesize`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from isoseist.files.output.writers import write_rows
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number
from isoseist.render.language import Words
from isoseist.render.plots import label, legend_below, panels
from isoseist.site.inversion.ensemble import spread
from isoseist.site.report.figures import draw_motions, plot_increments, plot_spectra
from isoseist.site.report.response import response_settings
from isoseist.site.report.spectra import write_motion, write_spectra_table
from isoseist.site.response.spectrum import PERIODS_S, Spectra, response_spectra
from isoseist.site.synthesis.run import Synthesis

_PLACES = ("reference", "site")


def write_synthesis(
    synthesis: Synthesis,
    folder: str | PathLike[str],
    *,
    periods_s: ArrayLike = PERIODS_S,
    dampings_pct: Sequence[float] = (5.0,),
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `site synthesize`.

    Parameters
    ----------
    synthesis : Synthesis
        The result of `synthesize`.
    periods_s : array_like
        The periods of the response spectra, in s; 100 from 0.01 to 10 s by default.
    dampings_pct : sequence of float
        The damping ratios of the response spectra, in %.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """
    shaking = synthesis.shaking
    spectra = [
        [response_spectra(motion, periods_s, dampings_pct) for motion in motions]
        for motions in (shaking.at_reference, synthesis.at_site)
    ]
    sources = (shaking.reference, synthesis.site, *shaking.at_base)
    Content(
        kind="synthesis",
        notes=synthesis.notes,
        tables=lambda scratch: _tables(synthesis, spectra, scratch),
        document=lambda scratch, words: _document(synthesis, spectra, scratch, words),
        settings=vars(shaking.earthquake) | response_settings(shaking.settings),
        inputs={path: digest for source in sources for path, digest in source.inputs.items()},  # type: ignore[attr-defined]
    ).write(folder, language, report, overwrite)


def _rows(synthesis: Synthesis) -> list[dict[str, float | str]]:
    records = zip(synthesis.shaking.at_reference, synthesis.at_site, synthesis.increments.tolist(), strict=True)
    return [
        {
            "number": count,
            "record": site.name,
            "reference_pga_g": reference.pga_g,
            "site_pga_g": site.pga_g,
            "delta_i": increment,
        }
        for count, (reference, site, increment) in enumerate(records, start=1)
    ]


def _tables(synthesis: Synthesis, spectra: list[list[Spectra]], folder: Path) -> dict[str, object]:
    named = {
        f"{place}_{count}": spectrum
        for place, at_place in zip(_PLACES, spectra, strict=True)
        for count, spectrum in enumerate(at_place, start=1)
    }
    for name, spectrum in named.items():
        write_motion(spectrum.motion, folder / f"{name}.csv")
    write_spectra_table(named, folder)
    rows = _rows(synthesis)
    write_rows(folder / "increments.csv", rows)
    return {**spread("delta_i", synthesis.increments), "records": rows}


def _document(synthesis: Synthesis, spectra: list[list[Spectra]], folder: Path, words: Words) -> Document:
    names, first = [words(f"at_{place}") for place in _PLACES], spectra[0][0]
    figure, (left, right) = panels(2, height=2.9)
    means = [np.exp(np.mean([np.log(spectrum.psa_g[0]) for spectrum in at_place], axis=0)) for at_place in spectra]
    legend_below(figure, plot_spectra(left, first.periods_s, means, words), names)
    left.set_title(words("damping_is", damping=first.dampings_pct[0]), size=9)
    plot_increments(right, synthesis.increments, synthesis.increments)
    label(right, "ΔI", words("motions"))
    save_png(figure, folder / "increments.png")
    rows = [
        [str(row["record"]), *(number(float(row[key]), ".3g") for key in ("reference_pga_g", "site_pga_g", "delta_i"))]
        for row in _rows(synthesis)
    ]
    example = draw_motions(
        dict(zip(names, (at_place[0].motion for at_place in spectra), strict=True)), folder / "motions.png", words
    )
    sections = [
        Section(
            words("increments"),
            [folder / "increments.png", Listing(["", *(f"{name}, g" for name in names), "ΔI"], rows, "increments.csv")],
        ),
        Section(words("motions"), [example]),
    ]
    lead = words("synthesis_lead", mw=synthesis.shaking.earthquake.mw, increment=float(np.median(synthesis.increments)))
    return Document(words("synthesis_title"), lead, sections)
