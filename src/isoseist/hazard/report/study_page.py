"""A page under the title of its study."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from isoseist.core.notes import Note
from isoseist.hazard.study import Study
from isoseist.render.language import Words
from isoseist.render.page import render


def render_study(
    template: str, folder: Path, words: Words, study: Study, notes: Sequence[Note], data: object, **context: Any
) -> None:
    heading: dict[str, Any] = {
        "title": words.name(study.title) or words("default_title"),
        "remark": words.name(study.remark),
    }
    render(template, folder, words, notes, study.inputs, data, package=__package__, study=study, **heading, **context)
