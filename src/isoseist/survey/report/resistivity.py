"""The folder of `survey resistivity`."""

from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.files.output.writers import write_columns
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Section
from isoseist.render.language import Words
from isoseist.render.plots import label, panels
from isoseist.survey.report.figures import Scale, draw_points, draw_section, misfit_scale
from isoseist.survey.report.parts import covered_range, fit_text, left_out_sections, write_line, write_section
from isoseist.survey.resistivity.inversion import Resistivity
from isoseist.survey.resistivity.readings import Readings
from isoseist.survey.stored import KIND

_RESISTIVITY_COLOURS, _CHARGE_COLOURS = "Spectral_r", "viridis"


def write_resistivity(
    result: Resistivity,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `survey resistivity`.

    Parameters
    ----------
    result : Resistivity
        The result of `run_resistivity`.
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
        kind=KIND,
        notes=result.notes,
        tables=lambda scratch: _tables(result, scratch),
        document=lambda scratch, words: _document(result, scratch, words),
        settings=vars(result.settings),
        inputs=result.readings.inputs,
    ).write(folder, language, report, overwrite)


def _tables(result: Resistivity, folder: Path) -> dict[str, object]:
    readings, section, charge, line = result.readings, result.section, result.chargeability, result.readings.line
    columns = {
        "row": readings.rows,
        **dict(zip(("a_m", "b_m", "m_m", "n_m"), readings.places(line.chainage_m).T, strict=True)),
        "chainage_m": line.chainage_at(readings.x_m).round(3),
        "depth_m": readings.depths_m.round(3),
        "factor_m": readings.factors_m,
        "apparent_ohm_m": readings.apparent_ohm_m,
        "error_pct": 100 * result.relative_errors,
    }
    if section:
        columns |= {"modelled_ohm_m": section.modelled, "misfit_pct": result.misfits_pct}
        values = {"resistivity_ohm_m": section.values}
        if charge:
            values["chargeability"] = charge.values
        write_section(folder, line, section, values | {"lg_coverage": section.coverage})
    if readings.polarization:
        columns["apparent_chargeability"] = readings.polarization.values
    if charge:
        columns["modelled_chargeability"] = charge.modelled
    write_columns(folder / "readings.csv", columns)
    return {
        "readings": len(readings.rows),
        **write_line(folder, line, readings.left_out, section),
        "rms_pct": result.rms_pct,
        "range_ohm_m": covered_range(section) if section else None,
        "chargeability_unit": readings.polarization.unit if readings.polarization else None,
        "chargeability_chi2": charge.chi2 if charge else None,
    }


def _document(result: Resistivity, folder: Path, words: Words) -> Document:
    readings, section, line = result.readings, result.section, result.readings.line
    lead = words("survey_readings_lead", count=len(readings.rows), stations=len(line.x_m), spacing=line.spacing_m)
    scale = Scale.of(words("survey_apparent_axis"), readings.apparent_ohm_m, _RESISTIVITY_COLOURS, is_logarithmic=True)
    shown, sections = [(words("survey_measured"), readings.apparent_ohm_m, scale)], []
    if section:
        low, high = covered_range(section)
        lead += " " + words("survey_resistivity_lead", low=low, high=high, chi2=section.chi2, rms=result.rms_pct)
        misfits = misfit_scale(words("survey_misfit_pct"), 100 * result.relative_errors)
        shown += [(words("survey_modelled"), section.modelled, scale), ("", result.misfits_pct, misfits)]
        section_scale = Scale.of(
            words("survey_ohm_axis"), section.values[section.is_covered], _RESISTIVITY_COLOURS, True
        )
        cover = Scale.of(words("survey_coverage_axis"), section.coverage[section.is_covered], "cividis")
        blocks: list[str | Path] = [
            draw_section(folder / "section.png", line, section, section.values, section_scale, words),
            f"{words('survey_faded')} {fit_text(section, words)}",
            draw_section(folder / "coverage.png", line, section, section.coverage, cover, words),
        ]
        sections.append(Section(words("survey_resistivity_section"), blocks))
    pseudo = _draw_pseudo(folder / "pseudosection.png", readings, shown, words)
    sections.append(Section(words("survey_pseudosection"), [pseudo, words("survey_pseudo_depth")]))
    sections += [*_chargeability(result, folder, words), *left_out_sections(readings.left_out, words)]
    return Document(": ".join([words("survey_resistivity"), *(path.name for path in readings.inputs)]), lead, sections)


def _chargeability(result: Resistivity, folder: Path, words: Words) -> list[Section]:
    readings, charge, apparent = result.readings, result.chargeability, result.readings.polarization
    if apparent is None:
        return []
    title, blocks = words.name(apparent.unit), list[str | Path]()
    scale = Scale.of(title, apparent.values, _CHARGE_COLOURS)
    shown = [(words("survey_measured"), apparent.values, scale)]
    if charge:
        section_scale = Scale.of(title, charge.values[charge.is_covered], _CHARGE_COLOURS)
        blocks += [
            draw_section(folder / "chargeability.png", readings.line, charge, charge.values, section_scale, words)
        ]
        blocks += [fit_text(charge, words)]
        shown.append((words("survey_modelled"), np.where(np.isnan(apparent.values), np.nan, charge.modelled), scale))
    blocks.append(_draw_pseudo(folder / "pseudosection_ip.png", readings, shown, words))
    return [Section(words("survey_chargeability"), blocks)]


def _draw_pseudo(path: Path, readings: Readings, shown: list[tuple[str, Floats, Scale]], words: Words) -> Path:
    figure, all_axes = panels(len(shown), 1, 1.75, shared=True)
    for axes, (title, values, scale) in zip(all_axes, shown, strict=True):
        draw_points(axes, readings.line.chainage_at(readings.x_m), readings.depths_m, values, scale, readings.line)
        axes.set_ylim(1.08 * readings.depths_m.max(), 0)
        label(axes, words("survey_along_axis") if axes is all_axes[-1] else "", words("survey_pseudo_axis"), title)
    save_png(figure, path)
    return path
