"""Digits that a workbook shows raised, as marks of footnotes. Read as plain text, a depth of 10¹ would be 101."""

import io
import re
import zipfile
from collections.abc import Collection
from functools import partial

from isoseist.files.archives import open_zip, pieces_of
from isoseist.files.tables.xls_runs import Runs, raised_cells

RAISED_MARK = b'vertAlign val="superscript"'
_RAISE = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")
_TEXT = re.compile(r"(<t(?: [^<>]*)?>)([^<]*)")
_ODS_SPAN = re.compile(r'<text:span text:style-name="([^"<>]*)">([^<&]*)(?=<)')
_POWER_OF_UNIT = re.compile(r"[msмсc]-?[123]")


def raised_in_xls(xls: bytes) -> list[dict[tuple[int, int], str]]:
    """For each sheet in order: the texts that have raised parts, by row and column."""
    return [{place: _joined(runs) for place, runs in sheet.items()} for sheet in raised_cells(xls)]


def with_raised_digits(workbook: bytes, ods_styles: Collection[str]) -> bytes:
    """The same xlsx or ods, with those digits as characters of their own. `ods_styles` name what is raised."""
    packed, rewritten = io.BytesIO(), partial(_in_ods, styles=ods_styles) if ods_styles else _in_xlsx
    with (
        open_zip(io.BytesIO(workbook), is_workbook=True) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for name in dict.fromkeys(source.namelist()):
            with source.open(name) as stream, copy.open(name, "w") as written:
                before = b""
                for piece in pieces_of(stream):
                    # A piece is cut between two cells' texts, where it has such a place.
                    piece = before + piece
                    cut = max(map(piece.rfind, (b"<si>", b"<is>", b"<text:p>")))
                    piece, before = (piece[:cut], piece[cut:]) if cut > 0 else (piece, b"")
                    written.write(rewritten(piece))
                written.write(rewritten(before))
    return packed.getvalue()


def _raised(text: str, before: str) -> str:
    return text if _POWER_OF_UNIT.fullmatch(before[-1:] + text) else text.translate(_RAISE)


def _joined(runs: Runs) -> str:
    text = ""
    for part, is_raised in runs:
        text += _raised(part, text) if is_raised else part
    return text


def _in_xlsx(xml: bytes) -> bytes:
    if RAISED_MARK not in xml:
        return xml
    runs, last = xml.decode("utf-8", "surrogateescape").split("<r>"), ""
    for number, run in enumerate(runs):
        if number and (text := _TEXT.search(run)):
            if RAISED_MARK.decode() in run[: text.start()] and "&" not in text[2]:
                runs[number] = run[: text.end(1)] + _raised(text[2], last) + run[text.end() :]
            last = text[2]
    return "<r>".join(runs).encode("utf-8", "surrogateescape")


def _in_ods(xml: bytes, styles: Collection[str]) -> bytes:
    def changed(span: re.Match[str]) -> str:
        before = span.string[max(span.start() - 20, 0) : span.start()].removesuffix("</text:span>")
        return span[0].removesuffix(span[2]) + _raised(span[2], before) if span[1] in styles else span[0]

    return _ODS_SPAN.sub(changed, xml.decode("utf-8", "surrogateescape")).encode("utf-8", "surrogateescape")
