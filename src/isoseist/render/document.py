"""A result whose report is plain sections of text, tables and figures."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from isoseist.core.notes import Note
from isoseist.render.language import Words
from isoseist.render.page import embedded, render
from isoseist.render.summary import result_folder, write_summary

_MAX_ROWS = 300


class Marked(str):
    """A cell that calls for attention."""

    __slots__ = ()


@dataclass(frozen=True)
class Listing:
    """A table. One too long for a page is cut, and points to `file`."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    file: str = "summary.json"


@dataclass(frozen=True)
class Film:
    """Captioned frames over a background, all PNG, with a slider. `box` is their left, top, width and height in it."""

    background: bytes
    box: tuple[float, float, float, float]
    frames: Sequence[tuple[str, bytes]]


Block = str | Listing | Film | Path | list[Path]


@dataclass(frozen=True)
class Section:
    """Its blocks are paragraphs, tables, films, figures, and lists of figures that stand side by side."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    lead: str
    sections: Sequence[Section]
    remark: str = ""


@dataclass(frozen=True, kw_only=True)
class Content:
    """What a folder holds. `tables` writes its files and gives the summary's results; `document` draws the figures.

    The results named in `headline` stand at the summary's top level too.
    """

    kind: str
    notes: Sequence[Note]
    tables: Callable[[Path], Mapping[str, object]]
    document: Callable[[Path, Words], Document]
    settings: Mapping[str, object] = field(default_factory=dict)
    inputs: Mapping[Path, str] = field(default_factory=dict)
    headline: Sequence[str] = ()
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def write(self, folder: str | PathLike[str], language: str, report: bool, overwrite: bool) -> None:
        words = Words(language, self.translations.get(language))
        with result_folder(Path(folder), overwrite, self.inputs) as scratch:
            results = self.tables(scratch)
            if report:
                document = self.document(scratch, words)
                sections = [(s.title, [_for_template(block) for block in s.blocks]) for s in document.sections]
                heading: dict[str, Any] = {"title": document.title, "remark": document.remark, "lead": document.lead}
                render("document.html", scratch, words, self.notes, self.inputs, None, sections=sections, **heading)
            write_summary(scratch, self.kind, results, self.notes, self.settings, self.inputs, self.headline)


def _for_template(block: Block) -> dict[str, object]:
    if isinstance(block, str):
        return {"text": block}
    if isinstance(block, Film):
        frames = [(caption, embedded(png)) for caption, png in block.frames]
        box = "left: {:.3%}; top: {:.3%}; width: {:.3%}; height: {:.3%}".format(*block.box)
        return {"frames": frames, "background": embedded(block.background), "box": box}
    if isinstance(block, Path):
        block = [block]
    if isinstance(block, list):
        return {"images": [(path.name, embedded(path)) for path in block]}
    rows = block.rows[:_MAX_ROWS]
    numeric = [all(re.match(r"[-+−±<>≈]? ?\d[^:]*$|$|—", row[n]) for row in rows) for n in range(len(block.header))]
    classes = ["number" if is_number else "" for is_number in numeric]
    return {
        "header": list(zip(block.header, classes, strict=True)),
        "rows": [
            [
                (cell, f"{kind} marked" if isinstance(cell, Marked) else kind)
                for cell, kind in zip(row, classes, strict=True)
            ]
            for row in rows
        ],
        "more": len(block.rows) - len(rows),
        "file": block.file,
    }


def number(value: float | None, style: str = ".2f") -> str:
    """For a page: a dash for what is unknown, and a true minus sign."""
    if value is None or not math.isfinite(value):
        return "—"
    return format(value, style).replace("-", "−")


def span(low: float, high: float, style: str = ".2f") -> str:
    if not math.isfinite(low + high):
        return "—"
    return f"{number(low, style)} … {number(high, style)}"
