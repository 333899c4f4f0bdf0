"""Superscript digits in a workbook, which mark footnotes. Read as plain text, a depth of 10¹ would be 101."""

import io
import re
import zipfile
from collections.abc import Collection
from functools import partial

from isoseist.files.archives import open_zip, pieces_of
from isoseist.files.tables.workbooks.xls_records import Runs, cells_with_superscripts

SUPERSCRIPT_MARK = b'vertAlign val="superscript"'
_TO_SUPERSCRIPT = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")
_TEXT = re.compile(r"(<t(?: [^<>]*)?>)([^<]*)")
_ODS_SPAN = re.compile(r'<text:span text:style-name="([^"<>]*)">([^<&]*)(?=<)')
_POWER_OF_UNIT = re.compile(r"[msмсc]-?[123]")


def superscripts_in_xls(xls: bytes) -> list[dict[tuple[int, int], str]]:
    """For each sheet in order: the texts that have superscripts, by row and column."""
    return [{place: _text_of(runs) for place, runs in sheet.items()} for sheet in cells_with_superscripts(xls)]


def with_superscript_digits(workbook: bytes, ods_styles: Collection[str]) -> bytes:
    """Rewrite an xlsx or ods with Unicode's superscript digits. `ods_styles` are the superscript styles of an ods."""
    packed = io.BytesIO()
    rewritten = partial(_in_ods, styles=ods_styles) if ods_styles else _in_xlsx
    with (
        open_zip(io.BytesIO(workbook), is_workbook=True) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for name in dict.fromkeys(source.namelist()):
            with source.open(name) as stream, copy.open(name, "w") as written:
                carried = b""
                for piece in pieces_of(stream):
                    # A piece is cut between two cells' texts, where it has such a place.
                    piece = carried + piece
                    cut = max(map(piece.rfind, (b"<si>", b"<is>", b"<text:p>")))
                    if cut <= 0:
                        cut = len(piece)
                    written.write(rewritten(piece[:cut]))
                    carried = piece[cut:]
                written.write(rewritten(carried))
    return packed.getvalue()


def _superscript(text: str, before: str) -> str:
    return text if _POWER_OF_UNIT.fullmatch(before[-1:] + text) else text.translate(_TO_SUPERSCRIPT)


def _text_of(runs: Runs) -> str:
    text = ""
    for part, is_superscript in runs:
        text += _superscript(part, text) if is_superscript else part
    return text


def _in_xlsx(xml: bytes) -> bytes:
    if SUPERSCRIPT_MARK not in xml:
        return xml
    runs, last = xml.decode("utf-8", "surrogateescape").split("<r>"), ""
    for number, run in enumerate(runs):
        if number and (text := _TEXT.search(run)):
            if SUPERSCRIPT_MARK.decode() in run[: text.start()] and "&" not in text[2]:
                runs[number] = run[: text.end(1)] + _superscript(text[2], last) + run[text.end() :]
            last = text[2]
    return "<r>".join(runs).encode("utf-8", "surrogateescape")


def _in_ods(xml: bytes, styles: Collection[str]) -> bytes:
    def changed(span: re.Match[str]) -> str:
        if span[1] not in styles:
            return span[0]
        before = span.string[max(span.start() - 20, 0) : span.start()].removesuffix("</text:span>")
        return span[0].removesuffix(span[2]) + _superscript(span[2], before)

    return _ODS_SPAN.sub(changed, xml.decode("utf-8", "surrogateescape")).encode("utf-8", "surrogateescape")
