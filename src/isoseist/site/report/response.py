"""The folder of `site response`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import floats
from isoseist.core.notes import assumption
from isoseist.files.output.writers import write_columns
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Section
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, label, legend_below, logarithmic, panels
from isoseist.site.report.figures import draw_motions
from isoseist.site.report.spectra import draw_spectra, measures_listing, write_motion, write_spectra_table
from isoseist.site.response.column import ResponseSettings
from isoseist.site.response.run import Response
from isoseist.site.response.spectrum import PERIODS_S, Spectra, measures, response_spectra

_HIGHEST_HZ = 50.0


def write_response(
    response: Response,
    folder: str | PathLike[str],
    *,
    depths_m: Sequence[float] = (),
    outcrop: bool = False,
    periods_s: ArrayLike = PERIODS_S,
    dampings_pct: Sequence[float] = (5.0,),
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `site response`, with the motions and spectra of the surface and of further depths.

    Parameters
    ----------
    response : Response
        The result of `soil_response`.
    depths_m : sequence of float
        Further depths, in m.
    outcrop : bool
        Whether the motions at those depths are outcrop motions, and not motions within the column.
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
    where = "outcrop" if outcrop else "within"
    motions = {"input": response.motion, "surface": response.at()}
    motions |= {f"{where}_{depth:g}_m": response.at(depth, outcrop) for depth in depths_m if depth}
    spectra = {name: response_spectra(motion, periods_s, dampings_pct) for name, motion in motions.items()}
    note = assumption("site_category", vs30=response.profile.vs30_m_s, category=response.profile.category)
    Content(
        kind="response",
        notes=(*response.notes, note),
        tables=lambda scratch: _tables(response, spectra, scratch),
        document=lambda scratch, words: _document(response, spectra, scratch, words),
        settings=response_settings(response.settings),
        inputs={**response.profile.inputs, **response.motion.inputs},
    ).write(folder, language, report, overwrite)


def response_settings(settings: ResponseSettings) -> dict[str, object]:
    return vars(settings) | {"curves": {name: vars(curves) for name, curves in settings.curves.items()}}


def _tables(response: Response, spectra: dict[str, Spectra], folder: Path) -> dict[str, object]:
    layers = response.column.profile
    columns = {
        "layer": floats(response.column.layer + 1),
        "top_m": layers.tops_m,
        "thickness_m": np.append(layers.thickness_m, np.nan),
    }
    columns |= {
        "pga_within_g": response.pga_g,
        "peak_strain_pct": np.append(response.strain_pct, np.nan),
        "vs_initial_m_s": layers.vs_m_s,
    }
    columns |= {
        "vs_m_s": response.vs_m_s,
        "modulus_ratio": (response.vs_m_s / layers.vs_m_s) ** 2,
        "damping_pct": response.damping_pct,
    }
    write_columns(folder / "depths.csv", columns)
    band = response.frequencies_hz <= _HIGHEST_HZ
    write_columns(
        folder / "amplification.csv",
        {"frequency_hz": response.frequencies_hz[band], "surface_over_outcrop": response.amplification[band]},
    )
    write_spectra_table(spectra, folder)
    for name in list(spectra)[1:]:
        write_motion(spectra[name].motion, folder / f"{name}.csv")
    return {
        "surface_pga_g": float(response.pga_g[0]),
        "input_pga_g": response.motion.pga_g,
        "peak_strain_pct": float(response.strain_pct.max(initial=0)),
        "resonance_hz": response.resonance_hz,
        "vs30_m_s": response.profile.vs30_m_s,
        "category": response.profile.category,
        "sublayers": len(layers.thickness_m),
        "iterations": response.iterations,
        "converged": response.converged,
        "motions": [{"name": name} | measures(spectrum.motion) for name, spectrum in spectra.items()],
    }


def _document(response: Response, spectra: dict[str, Spectra], folder: Path, words: Words) -> Document:
    def shown(name: str) -> str:
        where, _, depth = name.removesuffix("_m").partition("_")
        return words(f"motion_{where}", depth=depth, where=words.name(response.settings.input_at))

    named = {shown(name): spectrum for name, spectrum in spectra.items()}
    motions = {name: spectrum.motion for name, spectrum in named.items()}
    sections = [
        Section(words("with_depth"), [_draw_depths(response, folder / "depths.png", words)]),
        Section(
            words("response_spectra"),
            [
                draw_spectra(named, folder / "spectra.png", words),
                _draw_amplification(response, folder / "amplification.png", words),
            ],
        ),
        Section(
            words("motions"),
            [
                measures_listing(motions, words),
                draw_motions(dict(list(motions.items())[:2]), folder / "motions.png", words),
            ],
        ),
    ]
    lead = words(
        "response_lead",
        method=words.name(response.settings.method),
        given=response.motion.pga_g,
        surface=response.pga_g[0],
        category=response.profile.category,
    )
    return Document(words("response_title"), lead, sections)


def _draw_depths(response: Response, path: Path, words: Words) -> Path:
    figure, (pga, strain, velocity, damping) = panels(4, 4, height=3.3)
    tops_m = response.column.profile.tops_m
    edges_m = np.append(tops_m, 1.08 * tops_m[-1] + 0.1)
    pga.plot(response.pga_g, tops_m, color=BLUE)
    strain.stairs(response.strain_pct, tops_m, orientation="horizontal", color=BLUE, baseline=None, lw=1.3)
    steps = (
        (velocity, response.column.profile.vs_m_s, "0.6", "initial"),
        (velocity, response.vs_m_s, BLUE, "final"),
        (damping, response.damping_pct, BLUE, "final"),
    )
    for axes, values, colour, key in steps:
        axes.stairs(values, edges_m, orientation="horizontal", color=colour, baseline=None, lw=1.3, label=words(key))
    legend_below(figure, *velocity.get_legend_handles_labels())
    for axes, key in zip(
        (pga, strain, velocity, damping), ("pga_within_axis", "strain_axis", "vs_axis", "damping_axis"), strict=True
    ):
        axes.set_ylim(edges_m[-1], 0)
        axes.set_xlim(0, 1.05 * axes.get_xlim()[1])
        label(axes, words(key), words("depth_m_axis") if axes is pga else "")
    save_png(figure, path)
    return path


def _draw_amplification(response: Response, path: Path, words: Words) -> Path:
    figure, (axes,) = panels(1, height=2.2)
    band = (response.frequencies_hz >= 0.1) & (response.frequencies_hz <= _HIGHEST_HZ)
    axes.plot(response.frequencies_hz[band], response.amplification[band], color=BLUE, lw=1.1)
    logarithmic(axes, axes.xaxis)
    axes.set_ylim(bottom=0)
    label(axes, words("frequency_axis"), words("amplification_axis"))
    save_png(figure, path)
    return path
