"""Filling a page's template. Pages are single files that need no network."""

import base64
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from isoseist import __version__
from isoseist.files.writers import plain
from isoseist.report.language import Words


def embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def render(template: str, folder: Path, words: Words, data: object, **context: object) -> None:
    """Write report.html. `data` goes to the page's script as JSON; every text is escaped."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = environment.get_template(template).render(words=words, version=__version__, data=plain(data), **context)
    (folder / "report.html").write_text(html, encoding="utf-8")
