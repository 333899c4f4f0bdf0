"""The folder of `attenuation fit`."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.attenuation.fitting.fit import Fit, root_mean_square
from isoseist.attenuation.law_file import write_law
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.report.observed import observations_section, plot_residuals
from isoseist.attenuation.report.observed_rows import write_observations
from isoseist.files.output.writers import write_rows
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number, span
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, label, logarithmic, panels

_ERROR_MEASURES = ("sigma", "sigma_between", "sigma_within", "left_out_error", "left_out_error_by_event")


def write_fit(
    fit: Fit, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write the folder of `attenuation fit`, with a law in law.toml or an axis ratio in ellipse.toml.

    Parameters
    ----------
    fit : Fit
        The result of `fit_law`.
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
        kind="attenuation_fit",
        notes=fit.notes,
        tables=lambda scratch: _tables(fit, scratch),
        document=lambda scratch, words: _document(fit, scratch, words),
        settings=fit.settings,
        inputs=fit.sample.observations.inputs,
    ).write(folder, language, report, overwrite)


def _law_file(fit: Fit) -> str:
    return "law.toml" if isinstance(fit.law, LinearEquation) else "ellipse.toml"


def _event_rows(fit: Fit) -> list[dict[str, Any]]:
    sample, event, magnitude = fit.sample, fit.event, fit.sample.magnitude(fit.scale)[fit.of_sample]
    rows = []
    for first in np.unique(event, return_index=True)[1]:
        of_event = event == event[first]
        rows.append(
            {
                "event": sample.observations.events.ids[event[first]],
                "magnitude": round(float(magnitude[first]), 3),
                "depth_km": float(sample.depth_km[fit.of_sample[first]]),
                "cases": int(of_event.sum()),
                "event_term": round(float(fit.event_terms[first]), 4),
                "left_out_error": round(root_mean_square((fit.observed - fit.predicted_left_out)[of_event]), 4),
            }
        )
    return rows


def _tables(fit: Fit, folder: Path) -> dict[str, object]:
    about = {"form": fit.form, "method": fit.method, "cases": len(fit.observed), "events": len(np.unique(fit.event))}
    error_measures = {name: getattr(fit, name) for name in _ERROR_MEASURES}
    errors = {
        "free_terms": fit.free_terms,
        "covariance": fit.covariance,
        "covariance_by_event": fit.covariance_by_event,
    }
    if fit.law:
        write_law(fit.law, folder / _law_file(fit), about | error_measures | errors)
    write_rows(folder / "events.csv", _event_rows(fit))
    columns = {"observed": fit.observed, "predicted": fit.predicted, "residual": fit.observed - fit.predicted}
    columns["predicted_left_out"] = fit.predicted_left_out
    return {
        "name": fit.name,
        "formula": fit.formula,
        "scale": fit.scale,
        **about,
        "coefficients": fit.coefficients,
        "standard_errors": fit.standard_errors,
        "intervals": fit.intervals,
        **error_measures,
        **errors,
        "observations": write_observations(fit.sample.observations, folder, fit.sample.rows[fit.of_sample], columns),
    }


def _document(fit: Fit, folder: Path, words: Words) -> Document:
    coefficients = [
        [
            f"{fit.form.symbols[term] or words('constant')} ({term})",
            number(value, ".4g"),
            number(fit.standard_errors.get(term), ".2g"),
            span(*fit.intervals[term], ".3g") if term in fit.intervals else words("fixed"),
        ]
        for term, value in fit.coefficients.items()
    ]
    error_measures = [[words(name), number(getattr(fit, name), ".3f")] for name in _ERROR_MEASURES]
    styles = {
        "event": "",
        "magnitude": ".1f",
        "depth_km": "g",
        "cases": "d",
        "event_term": "+.2f",
        "left_out_error": ".2f",
    }
    events = [
        [number(row[key], style) if style else row[key] for key, style in styles.items()] for row in _event_rows(fit)
    ]
    _draw(fit, folder / "residuals.png", words)
    header = [words("earthquake"), fit.scale, *map(words, ("depth_axis", "cases", "event_term", "left_out_error"))]
    sections = [
        Section(
            words("coefficients"),
            [
                Listing(list(map(words, ("term", "value", "standard_error", "interval_95"))), coefficients),
                Listing(["", words("value")], error_measures),
                *([words("law_file_hint", file=_law_file(fit))] if fit.law else []),
            ],
        ),
        Section(words("residuals"), [words("residuals_hint"), folder / "residuals.png"]),
        Section(words("earthquakes"), [Listing(header, events, "events.csv")]),
        observations_section(fit.sample.observations, words),
    ]
    lead = words(
        "fit_lead", method=words.name(fit.method), cases=len(fit.observed), events=len(events), scale=fit.scale
    )
    return Document(fit.formula, lead, sections)


def _draw(fit: Fit, path: Path, words: Words) -> None:
    sample, residuals = fit.sample, fit.observed - fit.predicted
    magnitude, depth_km = sample.magnitude(fit.scale)[fit.of_sample], sample.depth_km[fit.of_sample]
    if fit.form.subject == "I":
        first, distance_km = np.unique(fit.event, return_index=True)[1], sample.hypocentral_km
        terms = fit.event_terms[first]
        plots = [
            ("hypocentral_axis", "residual", distance_km, residuals),
            ("hypocentral_axis", "within_residual", distance_km, residuals - fit.event_terms),
            ("magnitude", "event_term", magnitude[first], terms),
            ("depth_axis", "event_term", depth_km[first], terms),
        ]
    else:
        known = np.isfinite(depth_km)
        plots = [("magnitude", "residual", magnitude, residuals)]
        if known.any():
            plots.append(("depth_axis", "residual", depth_km[known], residuals[known]))
        if fit.form.subject != "I0":
            plots.append(("intensity_axis", "residual", fit.intensity, residuals))
    figure, (*all_axes, scatter_axes, histogram_axes) = panels(len(plots) + 2, height=2.4)
    for axes, (x_name, y_name, x, y) in zip(all_axes, plots, strict=True):
        plot_residuals(axes, x, y, x_name == "hypocentral_axis")
        if x_name == "hypocentral_axis":
            logarithmic(axes, axes.xaxis)
        label(axes, words(x_name), words(y_name))
    scatter_axes.scatter(
        fit.predicted, fit.observed, 6, BLUE, alpha=float(np.clip(300 / len(residuals), 0.08, 0.8)), linewidths=0
    )
    scatter_axes.axline((fit.observed.mean(),) * 2, slope=1, color="0.3", lw=0.8)
    label(scatter_axes, words("computed"), words("observed"))
    histogram_axes.hist(residuals, bins=int(np.clip(len(residuals) ** 0.5, 5, 40)), density=True, color=BLUE, alpha=0.6)
    sigma = max(fit.sigma, 1e-3)
    x = np.linspace(-4, 4, 100) * sigma
    histogram_axes.plot(x, np.exp(-((x / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi)), color="0.2", lw=1)
    label(histogram_axes, words("residual"), words("density"))
    save_png(figure, path)
