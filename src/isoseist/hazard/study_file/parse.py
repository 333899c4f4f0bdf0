"""Reading a study file into checked settings, and finding the files that it names."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from isoseist.core.errors import InputError, at_key, key_of, located
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note
from isoseist.core.plausible import with_mix_up
from isoseist.files.formats.settings import validate_settings
from isoseist.files.formats.toml import read_toml
from isoseist.files.text import named_file
from isoseist.hazard.study_file.plausible import value_warnings
from isoseist.hazard.study_file.schema import FORMAT, StudyFile


class StudyContext:
    """The study file's path, for locating errors and the files that it names. `files` lists all that were read."""

    def __init__(self, path: Path, implausible: Sequence[Note] = ()) -> None:
        self.path = path
        self.files = [path]
        self._implausible = implausible

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Locate the errors raised inside at this key, and add any likely mix-up of units there to their remedies."""
        try:
            with located(self.path, at_key(key)):
                yield
        except InputError as error:
            if error.file == self.path and key_of(error) == key:
                notes = [note for note in self._implausible if str(note.values.get("setting")).startswith(key)]
                error.remedy = with_mix_up(error.remedy, notes)
            raise

    def file(self, key: str, name: str) -> Path:
        with self.at(key):
            path = named_file(name, self.path)
        self.files.append(path)
        return path

    def matching(self, key: str, names: str | list[str]) -> list[Path]:
        """Find the files of one name or of several. A * in the last part of a name matches anything."""
        paths = []
        for name in [names] if isinstance(names, str) else names:
            folder, _, pattern = name.replace("\\", "/").rpartition("/")
            matches = []
            if "*" in pattern.replace("**", ""):
                matches = sorted(path.name for path in (self.path.parent / folder).glob(pattern))
            paths += [self.file(key, str(Path(folder) / match)) for match in matches] or [self.file(key, name)]
        return list(dict.fromkeys(paths))


def parse_study(path: Path) -> StudyFile:
    """Read a study file and check it against the schema."""
    content = read_toml(path, FORMAT)
    try:
        return validate_settings(StudyFile, content, path)
    except InputError as error:
        key, value = key_of(error), error.arguments.get("value")
        if error.code == "key_value_refused" and key.endswith(".confidence"):
            error.remedy = message("study_give_confidence")
        elif isinstance(value, int | float):
            error.remedy = with_mix_up(error.remedy, value_warnings(key, [value]))
        if error.code not in ("key_unknown", "key_kind_unknown"):
            error.remedy = joined([error.remedy, message("study_see_docs")], " ")
        raise
