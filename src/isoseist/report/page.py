"""Filling a page's template. Pages are single files that need no network."""

import base64
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from isoseist import __version__
from isoseist.core.notes import Note
from isoseist.files.writers import plain
from isoseist.hazard.study import Study
from isoseist.report.language import Words


def embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def render(
    template: str, folder: Path, words: Words, study: Study, notes: Sequence[Note], data: object, **context: object
) -> None:
    """Write report.html, after all other files but the summary. `data` goes to the script; every text is escaped."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = environment.get_template(template).render(
        words=words,
        version=__version__,
        study=study,
        title=words.name(study.title) or words("default_title"),
        remark=words.name(study.remark),
        notes=notes,
        files=sorted([*(path.name for path in folder.iterdir()), "summary.json"]),
        data=plain(data),
        **context,
    )
    (folder / "report.html").write_text(html, encoding="utf-8")
