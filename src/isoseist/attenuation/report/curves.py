"""The folder of `attenuation curves`."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib import colormaps

from isoseist.attenuation.curves import Curves
from isoseist.attenuation.listing import describe_law
from isoseist.attenuation.model import Model
from isoseist.files.output.writers import write_csv
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number, span
from isoseist.render.language import Words
from isoseist.render.plots import label, legend_below, logarithmic, panels


def write_curves(
    curves: Curves, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write the folder of `attenuation curves`.

    Parameters
    ----------
    curves : Curves
        The result of `attenuation_curves`.
    folder : str or path-like
        The folder to write. It appears whole or not at all.
    language : str, optional
        The language of the report, such as "en" or "ru".
    report : bool, optional
        Whether to write report.html and its figures beside the tables and summary.json.
    overwrite : bool, optional
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    Content(
        kind="attenuation_curves",
        notes=curves.notes,
        tables=lambda scratch: _tables(curves, scratch),
        document=lambda scratch, words: _document(curves, scratch, words),
    ).write(folder, language, report, overwrite)


def _laws(curves: Curves) -> list[Model]:
    return list(dict.fromkeys(curve.field.law for curve in curves.curves))


def _tables(curves: Curves, folder: Path) -> dict[str, object]:
    write_csv(
        folder / "curves.csv",
        ["law", "ms", "depth_km", "epicentral_km", "intensity", "sigma", "extrapolated"],
        (
            [curve.field.law.name, curve.field.magnitude, curve.field.depth_km, *values, "yes" if marked else "no"]
            for curve in curves.curves
            for values, marked in zip(
                np.column_stack([curves.epicentral_km, curve.intensity, curve.sigma]).round(3).tolist(),
                curve.is_extrapolated,
                strict=True,
            )
        ),
    )
    return {"laws": [vars(describe_law(law)) for law in _laws(curves)]}


def _document(curves: Curves, folder: Path, words: Words) -> Document:
    laws = _laws(curves)
    cases = list(dict.fromkeys((curve.field.magnitude, curve.field.depth_km) for curve in curves.curves))
    figure, all_axes = panels(len(cases), columns=2 if len(cases) == 4 else 3, height=3.2, shared=True)
    colours, lines = colormaps["tab10" if len(laws) <= 10 else "turbo"].resampled(max(len(laws), 10)), {}
    for curve in curves.curves:
        field = curve.field
        axes, colour = all_axes[cases.index((field.magnitude, field.depth_km))], colours(laws.index(field.law))
        axes.plot(curves.epicentral_km, curve.intensity, ":", color=colour, lw=1.1)
        inside = np.where(curve.is_extrapolated, np.nan, curve.intensity)
        (lines[field.law],) = axes.plot(curves.epicentral_km, inside, color=colour, lw=1.3)
    for axes, (ms, depth_km) in zip(all_axes, cases, strict=True):
        logarithmic(axes, axes.xaxis, (1,))
        spec = axes.get_subplotspec()
        y_label = words("intensity_axis") if spec and spec.is_first_col() else ""
        label(axes, words("epicentral_axis"), y_label, f"Ms {ms:g}, H = {depth_km:g} {words('km')}")
    all_axes[0].set(xlim=curves.epicentral_km[[0, -1]], ylim=(max(all_axes[0].get_ylim()[0], 1), None))
    legend_below(figure, list(lines.values()), [law.name for law in lines])
    save_png(figure, folder / "curves.png")
    sections = [
        Section(words("curves"), [folder / "curves.png", words("curves_hint")]),
        Section(words("laws"), [laws_listing(laws, words)]),
    ]
    return Document(words("curves_title"), "", sections)


def laws_listing(laws: Iterable[Model], words: Words) -> Listing:
    rows = [
        [
            law.name,
            law.formula,
            words.name(law.reference),
            number(law.sigma, ".3g"),
            f"{law.scale} {span(*law.magnitude_range or (np.nan, np.nan), 'g')}",
            number(law.distance_km, ".0f"),
        ]
        for law in map(describe_law, laws)
    ]
    return Listing([words("law"), words("formula"), words("reference"), "σ", words("magnitude"), words("to_km")], rows)
