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
    """Write the folder of `site synthesize`, with spectra at these periods and dampings."""
    shaking = synthesis.shaking
    spectra = [
        [response_spectra(one, periods_s, dampings_pct) for one in own]
        for own in (shaking.at_reference, synthesis.at_site)
    ]
    sources = (shaking.reference, synthesis.site, *shaking.at_base)
    Content(
        kind="synthesis",
        notes=synthesis.notes,
        tables=lambda scratch: _tables(synthesis, spectra, scratch),
        document=lambda scratch, words: _document(synthesis, spectra, scratch, words),
        settings=vars(shaking.earthquake) | response_settings(shaking.settings),
        inputs={path: own for source in sources for path, own in source.inputs.items()},  # type: ignore[attr-defined]
    ).write(folder, language, report, overwrite)


def _rows(synthesis: Synthesis) -> list[dict[str, float | str]]:
    each = zip(synthesis.shaking.at_reference, synthesis.at_site, synthesis.increments.tolist(), strict=True)
    return [
        {
            "number": count,
            "record": site.name,
            "reference_pga_g": reference.pga_g,
            "site_pga_g": site.pga_g,
            "delta_i": increment,
        }
        for count, (reference, site, increment) in enumerate(each, start=1)
    ]


def _tables(synthesis: Synthesis, spectra: list[list[Spectra]], folder: Path) -> dict[str, object]:
    named = {
        f"{place}_{count}": one
        for place, own in zip(_PLACES, spectra, strict=True)
        for count, one in enumerate(own, start=1)
    }
    for name, one in named.items():
        write_motion(one.motion, folder / f"{name}.csv")
    write_spectra_table(named, folder)
    write_rows(folder / "increments.csv", rows := _rows(synthesis))
    return {**spread("delta_i", synthesis.increments), "records": rows}


def _document(synthesis: Synthesis, spectra: list[list[Spectra]], folder: Path, words: Words) -> Document:
    names, first = [words(f"at_{place}") for place in _PLACES], spectra[0][0]
    figure, (left, right) = panels(2, height=2.9)
    means = [np.exp(np.mean([np.log(one.psa_g[0]) for one in own], axis=0)) for own in spectra]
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
        dict(zip(names, (own[0].motion for own in spectra), strict=True)), folder / "motions.png", words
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
