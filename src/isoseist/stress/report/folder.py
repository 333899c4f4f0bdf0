"""The folder and the page of a stress study."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.axial import axial_difference_deg
from isoseist.render.document import Block, Content, Document, Listing, Marked, Section, number, span
from isoseist.render.language import Words
from isoseist.stress.edges import SIDES
from isoseist.stress.report.grids import StressGrid, gridded
from isoseist.stress.report.mechanisms import header, plane_cell
from isoseist.stress.report.tables import block_rows, edge_rows, fault_rows, write_tables
from isoseist.stress.run import Change, CrustalStress
from isoseist.stress.tectonic import Comparison, Observed
from isoseist.stress.verdict import verdict

_MAPPED = ("shmax_mpa", "shear_intensity_mpa", "vertical_m")
_MAX_LISTED = 30


def write_stress(
    result: CrustalStress,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write a stress study's rasters, layers, tables, summary.json and report.

    Parameters
    ----------
    result : CrustalStress
        The result of `run_stress`.
    folder : str or path-like
        The folder for the results.
    language : str
        The code of the report's language, such as "ru".
    report : bool
        Whether to write the report and its figures.
    overwrite : bool
        Whether to replace the files of an earlier run in that folder.
    """
    grids = gridded(result)
    Content(
        kind="stress",
        notes=result.notes,
        tables=partial(write_tables, result, grids),
        document=partial(_document, result, grids),
        settings=result.study.settings,
        inputs=result.study.inputs,
    ).write(folder, language, report, overwrite)


def _document(result: CrustalStress, grids: Mapping[str, StressGrid], folder: Path, words: Words) -> Document:
    from isoseist.stress.report.maps import StressMaps

    study, maps, sections = result.study, StressMaps(result, folder, words), []
    lead = [words("stress_lead")]
    if result.tectonic:
        figures = [maps.field(grids[""], "", key) for key in _MAPPED]
        sections.append(Section(words("stress_tectonic"), [words("stress_tectonic_hint"), *figures]))
        comparison = result.tectonic.comparison
        if comparison and study.observed:
            lead.append(words.name(verdict(comparison)))
            sections.append(Section(words("stress_test"), _validation(study.observed, comparison, folder, words)))
    change = result.change
    if change:
        figures = [maps.field(grids["change_"], "change_", key) for key in ("coulomb_mpa", *_MAPPED)]
        blocks: list[Block] = [words("stress_change_hint"), _sources(change, words), figures[0]]
        sections.append(Section(words("stress_change"), [*blocks, *_faults(result, change, words), figures[1:]]))
    model: list[Block] = []
    if study.edges:
        model += [maps.model(), _edges(result, words), words("stress_edges_hint")]
    mesh = words("stress_mesh", count=result.mesh.plate.mesh.nelements, km=f"{study.mesh_km:.3g}")
    sections.append(Section(words("stress_model"), [*model, _blocks(result, words), mesh]))
    return Document(
        words.name(study.title) or words("stress_title"), " ".join(lead), sections, words.name(study.remark)
    )


def _validation(observed: Observed, comparison: Comparison, folder: Path, words: Words) -> list[Block]:
    trial = comparison.left_out
    scores = {"left_out": trial.by_record, "left_out_squares": trial.by_square} if trial else {}
    rows = [
        [
            words(f"stress_{key}"),
            number(score.plate_deg, "z.1f"),
            number(score.uniform_deg, "z.1f"),
            span(*score.gain_deg, "z.1f"),
        ]
        for key, score in scores.items()
    ]
    rows.append([words("stress_all_records"), f"{comparison.plate_deg:.1f}", f"{comparison.uniform_deg:.1f}", "—"])
    blocks: list[Block] = [
        words.name(verdict(comparison)),
        Listing(header(words, "misfit plate uniform gain"), rows),
        words("stress_test_hint", azimuth=f"{comparison.uniform_azimuth_deg:.0f}"),
    ]
    if trial:
        blocks.append(_draw_misfits(observed, comparison, folder / "misfits.png", words))
    return blocks


def _draw_misfits(observed: Observed, comparison: Comparison, path: Path, words: Words) -> Path:
    from isoseist.render.basemap import save_png
    from isoseist.render.plots import BLUE, RED, label, legend_below, panels

    records, trial = observed.records.take(observed.records.used), comparison.left_out
    assert trial is not None
    figure, (axes,) = panels(1, height=2.5)
    lines = []
    for azimuths, colour in ((trial.plate_azimuth_deg, BLUE), (trial.uniform_azimuth_deg, RED)):
        misfits = np.abs(axial_difference_deg(azimuths, records.azimuth_deg))
        order = np.argsort(misfits)[: np.isfinite(misfits).sum()]
        shares = 100 * np.cumsum(records.weights[order]) / records.weights[order].sum()
        lines += axes.plot([0, *misfits[order], 90], [0, *shares, 100], drawstyle="steps-post", color=colour)
    lines += axes.plot([0, 90], [0, 100], ":", color="0.4")
    axes.set(xlim=(0, 90), ylim=(0, 101), xticks=range(0, 91, 15))
    label(axes, words("stress_left_out_axis"), words("stress_share_axis"))
    legend_below(figure, lines, header(words, "plate uniform chance"))
    save_png(figure, path)
    return path


def _edges(result: CrustalStress, words: Words) -> Listing:
    rows = []
    for row in edge_rows(result):
        side, _, part = row["name"].partition(" ")
        name = f"{words(f'stress_side_{side}')}\u00a0{part}".strip() if side in SIDES else row["name"]
        cells = [name, words(f"stress_kind_{row['kind']}")]
        cells += [
            f"{number(row[f'{end}_lon'], '.1f')},\u00a0{number(row[f'{end}_lat'], '.1f')}" for end in ("from", "to")
        ]
        for key in ("push", "shear"):
            cells += [
                number(row[f"{key}_mpa"], "z.1f"),
                span(row[f"{key}_least_mpa"], row[f"{key}_greatest_mpa"], "z.1f"),
            ]
        rows.append([*cells, number(row["azimuth_deg"], ".0f")])
    return Listing(header(words, "edge kind from to push range shear range towards"), rows, "edges.csv")


def _blocks(result: CrustalStress, words: Words) -> Listing:
    keys = ("young_gpa", "poisson", "thickness_km", "drag_mpa", "friction", "stiffness_mpa_m")
    rows = [
        [row["name"] or words("stress_elsewhere"), f"{row['area_km2']:.0f}", *(f"{row[key]:.4g}" for key in keys)]
        for row in block_rows(result)
    ]
    return Listing(header(words, "block area young poisson thickness drag friction stiffness"), rows)


def _percent(share: float, is_marked: bool) -> str:
    text = f"{100 * share:.0f}"
    return Marked(text) if is_marked else text


def _sources(change: Change, words: Words) -> Listing:
    rows = []
    for source in sorted(change.sources.used, key=lambda source: -source.earthquake.mw)[:_MAX_LISTED]:
        event = source.earthquake
        origin = [event.name, number(event.lon, ".2f"), number(event.lat, ".2f"), number(event.mw, "z.1f")]
        acting = _percent(source.acting_share, is_marked=source.acting_share < 0.5)
        rows.append([*origin, plane_cell(event.mechanism.planes[0]), f"{source.radius_km:.1f}", acting])
    return Listing(header(words, "largest lon lat mw plane radius acting"), rows, "earthquakes.csv")


def _faults(result: CrustalStress, change: Change, words: Words) -> list[Block]:
    if not (result.study.faults and change.faults):
        return []
    resolved = [row for row in fault_rows(result.study.faults, change.faults) if row["status"] == "resolved"]
    rows = [
        [
            row["name"],
            *(number(row[key], ".0f") for key in ("length_km", "dip_deg", "rake_deg")),
            *(number(1000 * row[key], "z.1f") for key in ("shear_mpa", "normal_mpa", "coulomb_mpa")),
            span(1000 * row["coulomb_least_mpa"], 1000 * row["coulomb_greatest_mpa"], "z.1f"),
            _percent(row["near_share"], is_marked=row["near_share"] != 0),
        ]
        for row in resolved[:_MAX_LISTED]
    ]
    if not rows:
        return []
    columns = header(words, "fault length dip rake shear_kpa normal_kpa coulomb_kpa range near")
    hint = words("stress_faults_hint", shown=len(rows), count=len(resolved))
    return [hint, Listing(columns, rows, "faults.csv")]
