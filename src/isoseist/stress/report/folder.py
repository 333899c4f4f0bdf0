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
from isoseist.stress.report.grids import Gridded, gridded
from isoseist.stress.report.mechanisms import header, plane_cell
from isoseist.stress.report.tables import block_rows, edge_rows, fault_rows, write_tables
from isoseist.stress.run import Change, CrustalStress
from isoseist.stress.tectonic import Comparison, Observed

_MAPPED = ("shmax_mpa", "shear_intensity_mpa", "vertical_m")
_MOST_LISTED = 30


def write_stress(
    result: CrustalStress,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the rasters, layers, tables, summary.json and, with `report`, the page and its figures."""
    grids = gridded(result)
    Content(
        kind="stress",
        notes=result.notes,
        tables=partial(write_tables, result, grids),
        document=partial(_document, result, grids),
        settings=result.study.settings,
        inputs=result.study.inputs,
    ).write(folder, language, report, overwrite)


def verdict(comparison: Comparison, words: Words) -> str:
    """How well the plate predicts the records' directions and, where they state any, their regimes."""
    return " ".join(filter(None, (_direction_verdict(comparison, words), _regime_verdict(comparison, words))))


def _regime_verdict(comparison: Comparison, words: Words) -> str:
    if comparison.left_out and comparison.left_out.regimes:
        key, score = "stress_regime_verdict", comparison.left_out.regimes
    elif comparison.regimes:
        key, score = "stress_regime_verdict_untested", comparison.regimes
    else:
        return ""
    return words(key, plate=f"{100 * score.plate_share:.0f}", commonest=f"{100 * score.commonest_share:.0f}")


def _direction_verdict(comparison: Comparison, words: Words) -> str:
    if comparison.left_out is None:
        return words("stress_verdict_untested", plate=f"{comparison.plate_deg:.1f}")
    score = comparison.left_out.by_record
    found = words("stress_verdict", plate=f"{score.plate_deg:.1f}", uniform=f"{score.uniform_deg:.1f}")
    return f"{found} {words(f'stress_wins_{score.winner}' + '_barely' * (not score.is_clear))}"


def _document(result: CrustalStress, grids: Mapping[str, Gridded], folder: Path, words: Words) -> Document:
    from isoseist.stress.report.maps import StressMaps

    study, maps, sections = result.study, StressMaps(result, folder, words), []
    lead = [words("stress_lead")]
    if result.tectonic:
        figures = [maps.field(grids[""], "", key) for key in _MAPPED]
        sections.append(Section(words("stress_tectonic"), [words("stress_tectonic_hint"), *figures]))
        if (comparison := result.tectonic.comparison) and study.observed:
            lead.append(verdict(comparison, words))
            sections.append(Section(words("stress_test"), _test(study.observed, comparison, folder, words)))
    if change := result.change:
        figures = [maps.field(grids["change_"], "change_", key) for key in ("coulomb_mpa", *_MAPPED)]
        blocks: list[Block] = [words("stress_change_hint"), _sources(change, words), figures[0]]
        sections.append(Section(words("stress_change"), [*blocks, *_faults(result, change, words), figures[1:]]))
    model: list[Block] = [maps.model(), _edges(result, words), words("stress_edges_hint")] if study.edges else []
    mesh = words("stress_mesh", count=result.mesh.plate.mesh.nelements, km=f"{study.mesh_km:.3g}")
    sections.append(Section(words("stress_model"), [*model, _blocks(result, words), mesh]))
    return Document(
        words.name(study.title) or words("stress_title"), " ".join(lead), sections, words.name(study.remark)
    )


def _test(observed: Observed, comparison: Comparison, folder: Path, words: Words) -> list[Block]:
    trial = comparison.left_out
    scores = {"left_out": trial.by_record, "left_out_squares": trial.by_square} if trial else {}
    rows = [
        [
            words(f"stress_{key}"),
            number(one.plate_deg, "z.1f"),
            number(one.uniform_deg, "z.1f"),
            span(*one.gain_deg, "z.1f"),
        ]
        for key, one in scores.items()
    ]
    rows.append([words("stress_all_records"), f"{comparison.plate_deg:.1f}", f"{comparison.uniform_deg:.1f}", "—"])
    return [
        verdict(comparison, words),
        Listing(header(words, "misfit plate uniform gain"), rows),
        words("stress_test_hint", azimuth=f"{comparison.uniform_azimuth_deg:.0f}"),
        *([_draw_misfits(observed, comparison, folder / "misfits.png", words)] if trial else []),
    ]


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
        lines += axes.step([0, *misfits[order], 90], [0, *shares, 100], where="post", color=colour)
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


def _sources(change: Change, words: Words) -> Listing:
    rows = [
        [
            one.earthquake.name,
            *(
                number(getattr(one.earthquake, key), style)
                for key, style in (("lon", ".2f"), ("lat", ".2f"), ("mw", "z.1f"))
            ),
            plane_cell(one.earthquake.mechanism.planes[0]),
            f"{one.radius_km:.1f}",
            (Marked if one.acting_share < 0.5 else str)(f"{100 * one.acting_share:.0f}"),
        ]
        for one in sorted(change.sources.used, key=lambda one: -one.earthquake.mw)[:_MOST_LISTED]
    ]
    return Listing(header(words, "largest lon lat mw plane radius acting"), rows, "earthquakes.csv")


def _faults(result: CrustalStress, change: Change, words: Words) -> list[Block]:
    if not (result.study.faults and change.faults):
        return []
    found = [row for row in fault_rows(result.study.faults, change.faults) if row["status"] == "resolved"]
    rows = [
        [
            row["name"],
            *(number(row[key], ".0f") for key in ("length_km", "dip_deg", "rake_deg")),
            *(number(1000 * row[key], "z.1f") for key in ("shear_mpa", "normal_mpa", "coulomb_mpa")),
            span(1000 * row["coulomb_least_mpa"], 1000 * row["coulomb_greatest_mpa"], "z.1f"),
            (Marked if row["near_share"] else str)(f"{100 * row['near_share']:.0f}"),
        ]
        for row in found[:_MOST_LISTED]
    ]
    columns = header(words, "fault length dip rake shear_kpa normal_kpa coulomb_kpa range near")
    hint = words("stress_faults_hint", shown=len(rows), count=len(found))
    return [hint, Listing(columns, rows, "faults.csv")] if rows else []
