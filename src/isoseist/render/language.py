"""The wording of reports and figures in one language."""

from collections.abc import Mapping

from isoseist.core.errors import InputError, choose_from
from isoseist.core.messages import Message, filled, template_of, translated, translated_name
from isoseist.core.notes import Note
from isoseist.core.spelling import Spelling
from isoseist.core.translations import languages
from isoseist.geodata.atlas import town_names


class Words:
    """One language. `own` translates the user's own texts, such as titles and names of zones."""

    def __init__(self, language: str, own: Mapping[str, str] | None = None) -> None:
        if language not in languages():
            raise InputError.from_code("language_unknown", remedy=choose_from(language, languages()), language=language)
        self.language = language
        self._own = own or {}

    def __call__(self, key: str, **values: object) -> str:
        """A label, with its placeholders filled."""
        found = template_of("labels", key, self.language, Spelling())
        if found is None:
            raise KeyError(key)
        return filled(found[0], values, found[1])

    def name(self, text: str) -> str:
        """A message, a name, or each in a list of names, translated where that is possible."""
        if isinstance(text, Message):
            return translated(text, self.language)
        return translated_name(text, self.language, self._own)

    def town(self, name: str) -> str:
        return self._own.get(name) or town_names(self.language).get(name) or name

    def note(self, note: Note) -> str:
        return note.render(self.language, self._own)

    def years(self, number: str) -> str:
        """A number of years, with the form of the noun that the number takes."""
        return self("years_counted", number=number)
