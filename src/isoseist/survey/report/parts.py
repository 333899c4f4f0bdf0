"""What the folders of a resistivity line and of a refraction line have in common."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.files.output.writers import write_columns, write_rows
from isoseist.render import document
from isoseist.render.language import Words
from isoseist.survey.line import LeftOut, Line
from isoseist.survey.section import Section


def write_line(folder: Path, line: Line, left_out: Sequence[LeftOut], section: Section | None) -> dict[str, object]:
    """Write the line's stations and the rows left out, and give the results that both summaries have."""
    write_columns(folder / "line.csv", vars(line))
    if rows := [vars(entry) for entry in left_out]:
        write_rows(folder / "left_out.csv", rows)
    return {
        "stations": len(line.x_m),
        "spacing_m": line.spacing_m,
        "left_out": rows,
        "chi2": section.chi2 if section else None,
        "chi2_history": section.chi2_history if section else [],
        "cells": len(section.values) if section else 0,
    }


def write_section(folder: Path, line: Line, section: Section, values: Mapping[str, Floats]) -> None:
    x, z = section.mesh.centres_m.T
    places = {"chainage_m": line.chainage_at(x), "x_m": x, "z_m": z, "depth_m": section.mesh.depths_m(line)}
    cells = {"area_m2": section.mesh.areas_m2, **values}
    rounded = {name: column.round(3) for name, column in places.items()}
    write_columns(folder / "section.csv", rounded | cells | {"covered": section.is_covered.astype(np.int64)})


def covered_range(section: Section) -> tuple[float, float]:
    values = section.values[section.is_covered]
    return float(values.min()), float(values.max())


def fit_text(section: Section, words: Words) -> str:
    history = section.chi2_history
    return words("survey_fit", chi2=section.chi2, start=history[0], count=len(history) - 1)


def left_out_sections(left_out: Sequence[LeftOut], words: Words) -> list[document.Section]:
    if not left_out:
        return []
    rows = [[str(entry.row), words.name(entry.reason)] for entry in left_out]
    listing = document.Listing([words("survey_row"), words("survey_reason")], rows, "left_out.csv")
    return [document.Section(words("survey_left_out"), [listing])]
