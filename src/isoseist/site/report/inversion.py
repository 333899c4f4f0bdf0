"""The folder of `site invert`."""

from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.files.output.writers import write_columns
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number, span
from isoseist.render.language import Words
from isoseist.render.plots import RED, label, legend_below, panels
from isoseist.site.inversion.ensemble import Ensemble, quantiles, spread, vs30_of
from isoseist.site.inversion.priors import Priors
from isoseist.site.profile import soil_category
from isoseist.site.report.figures import plot_curve, plot_ensemble


def write_inversion(
    ensemble: Ensemble,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `site invert`.

    Parameters
    ----------
    ensemble : Ensemble
        The result of `invert_hvsr`.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """
    Content(
        kind="inversion",
        notes=(*ensemble.notes, *ensemble.curve.notes),
        tables=lambda scratch: _tables(ensemble, scratch),
        document=lambda scratch, words: _document(ensemble, scratch, words),
        settings=ensemble.settings | {"priors": prior_values(ensemble.priors)},
        inputs={**ensemble.curve.inputs, **ensemble.priors.inputs},
    ).write(folder, language, report, overwrite)


def prior_values(priors: Priors) -> dict[str, object]:
    return {name: values for name, values in vars(priors).items() if name != "inputs"}


def ensemble_results(ensemble: Ensemble) -> dict[str, object]:
    category = soil_category(float(np.median(ensemble.vs30_m_s)))
    ranges = spread("vs30_m_s", ensemble.vs30_m_s) | spread("bedrock_m", ensemble.bedrock_m)
    return {**ranges, "category": category, "misfit": float(np.median(ensemble.misfit))}


def _tables(ensemble: Ensemble, folder: Path) -> dict[str, object]:
    models, count = ensemble.models, len(ensemble)
    layers = {"thickness_m": np.column_stack([models.thickness_m, np.full(count, np.nan)])}
    layers |= {name: getattr(models, name) for name in ("vs_m_s", "vp_m_s", "density_g_cm3")}
    write_columns(folder / "profile.csv", {name: values[ensemble.typical].round(3) for name, values in layers.items()})
    numbers = {"model": floats(np.arange(1, count + 1)), "misfit": ensemble.misfit.round(4)}
    repeated = {name: values.repeat(models.vs_m_s.shape[1]) for name, values in numbers.items()}
    write_columns(
        folder / "ensemble.csv", repeated | {name: values.ravel().round(3) for name, values in layers.items()}
    )
    depths_m = np.linspace(0, 1.1 * ensemble.bedrock_m.max(), 201).round(2)
    low, median, high = quantiles(ensemble.vs_at(depths_m)).round(1)
    write_columns(
        folder / "spread.csv", {"depth_m": depths_m, "vs_m_s": median, "vs_m_s_low": low, "vs_m_s_high": high}
    )
    return {"f0_hz": ensemble.curve.f0_hz, "models": count} | ensemble_results(ensemble)


def _span(ends: Floats, style: str = "g") -> str:
    return span(ends[0], ends[1], style)


def priors_listing(priors: Priors, words: Words) -> Listing:
    drilled = "—" if priors.bedrock_m is None else f"Σ = {_span(floats(priors.bedrock_m))}"
    thicknesses = [*(_span(thickness) for thickness in priors.thickness_m), drilled]
    rows = [
        [str(row + 1), thickness, _span(priors.vs_m_s[row]), _span(priors.vp_over_vs[row])]
        for row, thickness in enumerate(thicknesses)
    ]
    return Listing([words("layer"), words("thickness_axis"), words("vs_axis"), "Vp/Vs"], rows)


def _document(ensemble: Ensemble, folder: Path, words: Words) -> Document:
    prior, rows = ensemble.prior, []
    for key, posterior, prior_samples in (
        ("vs30_axis", ensemble.vs30_m_s, vs30_of(prior)),
        ("bedrock_axis", ensemble.bedrock_m, prior.thickness_m.sum(axis=1)),
    ):
        ranges = (_span(quantiles(values)[::2], ".0f") for values in (posterior, prior_samples))
        rows.append([words(key), number(float(np.median(posterior)), ".0f"), *ranges])
    header = ["", words("median"), words("interval_90"), words("priors_alone")]
    sections = [
        Section(
            words("profiles"),
            [_draw(ensemble, folder / "inversion.png", words), Listing(header, rows), words("profile_hint")],
        ),
        Section(words("priors"), [priors_listing(ensemble.priors, words)]),
    ]
    lead = words("inversion_lead", count=len(ensemble), category=ensemble_results(ensemble)["category"])
    return Document(f"{words('inversion_title')}: {ensemble.curve.name}", lead, sections)


def _draw(ensemble: Ensemble, path: Path, words: Words) -> Path:
    figure, (curves, profiles) = panels(2, height=3.6)
    observed, _ = plot_curve(curves, ensemble.curve, "k")
    fitted = curves.plot(
        ensemble.frequencies_hz, ensemble.fitted[:: max(len(ensemble) // 40, 1)].T, color="#6baed6", lw=0.4
    )
    curves.plot(ensemble.frequencies_hz, ensemble.fitted[ensemble.typical], color=RED, lw=0.8, zorder=4)
    label(curves, words("frequency_axis"), "H/V")
    handles = [observed, fitted[0], *plot_ensemble(profiles, ensemble)]
    label(profiles, words("vs_axis"), words("depth_m_axis"))
    legend_below(
        figure,
        handles,
        [words(key) for key in ("observed", "fitted_curves", "interval_90", "median", "typical_profile")],
    )
    save_png(figure, path)
    return path
