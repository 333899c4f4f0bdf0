"""Filling a page's template. Pages are single files that need no network."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from isoseist import __version__
from isoseist.core.notes import Note
from isoseist.files.output.writers import plain
from isoseist.render.language import Words
from isoseist.render.summary import split_simulation_notes


def embedded(png: Path | bytes) -> str:
    """An image as a data URL."""
    if isinstance(png, Path):
        png = png.read_bytes()
    return "data:image/png;base64," + base64.b64encode(png).decode()


def render(
    template: str,
    folder: Path,
    words: Words,
    notes: Sequence[Note],
    inputs: Mapping[Path, str],
    data: object,
    *,
    package: str | None = None,
    **context: object,
) -> None:
    """Write report.html, after all other files but the summary. `data` goes to the script; every text is escaped.

    A feature with templates of its own names the `package` that holds them.
    """
    marks, notes = split_simulation_notes(notes, inputs)
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (package, __package__) if name]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = environment.get_template(template).render(
        words=words,
        version=__version__,
        inputs=inputs,
        notes=notes,
        simulation_notes=marks,
        files=sorted([*(path.name for path in folder.iterdir()), "summary.json"]),
        data=plain(data),
        **context,
    )
    (folder / "report.html").write_text(html, encoding="utf-8")
