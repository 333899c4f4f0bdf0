"""The wording of reports and figures, in English or Russian."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources

from isoseist.core.errors import InputError, choose_from
from isoseist.core.grammar import formatted
from isoseist.core.notes import Note
from isoseist.geodata.atlas import russian_town_names

LANGUAGES = ("en", "ru")


@cache
def wording(language: str) -> dict[str, dict[str, str]]:
    """`labels` by key; `notes` by code and `names` and `causes` by their English. English needs only the first."""
    merged: dict[str, dict[str, str]] = {"labels": {}, "notes": {}, "names": {}, "causes": {}}
    for part in resources.files(__package__).joinpath("wording", language).iterdir():
        for table, entries in tomllib.loads(part.read_text(encoding="utf-8")).items():
            merged[table] |= entries
    return merged


class Words:
    """One language. `own` translates the user's own texts, such as titles and names of zones."""

    def __init__(self, language: str, own: Mapping[str, str] | None = None) -> None:
        if language not in LANGUAGES:
            raise InputError(f"there is no language '{language}'", choose_from(language, LANGUAGES))
        self.language = language
        self._own = own or {}
        self._names = {**wording(language)["names"], **self._own}

    def __call__(self, key: str, **values: object) -> str:
        return wording(self.language)["labels"][key].format(**values)

    def name(self, text: str) -> str:
        """A name, or each in a list of names, translated where that is possible."""
        names = self._names
        return names.get(text) or ", ".join(self._with_unit(names.get(part, part)) for part in text.split(", "))

    def _with_unit(self, text: str) -> str:
        return re.sub(r"^([\d.]* )km$", rf"\g<1>{self('km')}", text)

    def town(self, name: str) -> str:
        built_in = russian_town_names().get(name) if self.language == "ru" else None
        return self._own.get(name) or built_in or name

    def note(self, note: Note) -> str:
        values = {key: self.name(value) if isinstance(value, str) else value for key, value in note.values.items()}
        if "cause" in values:
            values["cause"] = self._cause(str(values["cause"]))
        text = formatted(wording(self.language)["notes"].get(note.code, note.template), values)
        return f"{self.name(note.subject)}: {text}" if note.subject else text

    def _cause(self, text: str) -> str:
        """An error that a note quotes, after its place. The wording has {} for what varies, and its own remedy."""
        for english, own in wording(self.language)["causes"].items():
            pattern = "(.+?)".join(map(re.escape, english.split("{}")))
            if found := re.search(rf"(?:^|(?<=: )){pattern}(?:\. [A-Z].*)?$", text):
                return text[: found.start()] + own.format(*found.groups())
        return text

    def years(self, number: str) -> str:
        """A number of years, with the form of the noun that the number takes."""
        if not number.isdigit():
            return self("years_few", number=number)
        last, teen = int(number) % 10, 10 < int(number) % 100 < 15
        one = last == 1 and not teen if self.language == "ru" else number == "1"
        return self("years_one" if one else "years_few" if 1 < last < 5 and not teen else "years_many", number=number)
