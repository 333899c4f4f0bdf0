"""A caller's options for reading tables, filled in where a study's own keys are absent."""

from collections.abc import Sequence
from typing import Any

from isoseist.attenuation.law_file import is_law_file
from isoseist.core.messages import joined, message, setting_name
from isoseist.core.notes import Note, warning
from isoseist.files.formats.settings import validate_settings
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.sites import SOIL_FIELDS
from isoseist.hazard.study_file.schema import StudyFile


def with_table_options(file: StudyFile, options: TableOptions) -> tuple[StudyFile, list[Note]]:
    """Give the study as if it held the options as keys, and a warning about those that apply to no table."""
    if not any(options.keywords.values()):
        return file, []
    content = file.model_dump(exclude_unset=True)
    catalog, sites = content.get("catalog"), content.get("sites")
    main = catalog or sites
    entries = [*content.get("equations", ()), *content.get("ground_motion", ())]
    models = [entry for entry in entries if "file" in entry and not is_law_file(entry["file"])]
    unused = []
    if options.encoding:
        applied = [_fill(table, "encoding", options.encoding) for table in (catalog, sites, *models)]
        if not any(applied):
            unused.append("encoding")
    if options.sheet and not _fill(main, "sheet", options.sheet):
        unused.append("sheet")
    soil_fields = {field.name for field in SOIL_FIELDS}
    for field, header in options.columns.items():
        table = sites if field in soil_fields else main
        if table is None or not _fill(table.setdefault("columns", {}), field, header):
            unused.append(message("study_column_option", field=field))
    notes = [unused_options_note(unused)] if unused else []
    return validate_settings(StudyFile, content), notes


def unused_options_note(options: Sequence[str]) -> Note:
    return warning("table_options_unused", options=joined(map(setting_name, options)))


def _fill(keys: dict[str, Any] | None, key: str, value: str) -> bool:
    """Set a key that is absent, and tell whether it now has this value."""
    return keys is not None and keys.setdefault(key, value) == value
