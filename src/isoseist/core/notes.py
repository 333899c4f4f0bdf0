"""What a result says about itself: assumptions and warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from isoseist.core.messages import Message, filled, template_of, translated, translated_name
from isoseist.core.spelling import Spelling, chosen_spelling
from isoseist.core.translations import ENGLISH, find_template


@dataclass(frozen=True)
class Note:
    """An assumption that a result rests on, or a warning about it. `str(note)` is its English text.

    Parameters
    ----------
    kind : {"assumption", "warning"}
        A warning says that the result may mislead; an assumption states a default or a choice.
    code : str
        A stable name, for programs to test. It is also the key of the note's translations.
    template : str
        The English text, as a format string.
    values : mapping of str to str or float
        The values of the template's placeholders.
    subject : str
        The part of the result that the note concerns, such as a station; empty for the whole.

    Examples
    --------
    >>> note = Note.warning("my_far_sites", "{count} {count:site lies|sites lie} beyond 300 km.", count=1)
    >>> print(note.about("Zone 3"))
    Zone 3: 1 site lies beyond 300 km.
    """

    kind: Literal["assumption", "warning"]
    code: str
    template: str = field(repr=False)
    values: Mapping[str, str | float]
    subject: str = ""
    _spelling: Spelling | None = field(default_factory=chosen_spelling, kw_only=True, repr=False, compare=False)

    @classmethod
    def assumption(cls, code: str, template: str, **values: str | float) -> Self:
        """Make an assumption with a text of your own, as a model in a plug-in does.

        Parameters
        ----------
        code : str
            A stable name of the note.
        template : str
            Its English text, as a format string.
        **values
            The values of the template's placeholders.
        """
        return cls("assumption", code, template, values)

    @classmethod
    def warning(cls, code: str, template: str, **values: str | float) -> Self:
        """Make a warning with a text of your own, as a model in a plug-in does.

        Parameters
        ----------
        code : str
            A stable name of the note.
        template : str
            Its English text, as a format string.
        **values
            The values of the template's placeholders.
        """
        return cls("warning", code, template, values)

    def about(self, subject: str) -> Self:
        """Give the same note, marked as concerning one part of the whole.

        Parameters
        ----------
        subject : str
            The name of that part.
        """
        return replace(self, subject=subject)

    def render(self, language: str = ENGLISH, names: Mapping[str, str] | None = None) -> str:
        """Give the note's text in a language, or in English if it has no translation.

        Parameters
        ----------
        language : str
            A language's code, such as "ru".
        names : mapping of str to str, optional
            Translations of the user's own names, such as those of zones.
        """

        def in_language(text: str) -> str:
            if isinstance(text, Message):
                return translated(text, language)
            return translated_name(text, language, names)

        spelling = self._spelling or chosen_spelling() or Spelling()
        template, own_language = self.template, ENGLISH
        if self.template == find_template(ENGLISH, "notes", self.code) or language != ENGLISH:
            template, own_language = template_of("notes", self.code, language, spelling) or (template, own_language)
        values = {key: in_language(value) if isinstance(value, str) else value for key, value in self.values.items()}
        text = filled(template, values, own_language, spelling)
        if self.subject:
            return f"{in_language(self.subject)}: {text}"
        return text

    def __str__(self) -> str:
        return self.render()


def assumption(code: str, /, **values: str | float) -> Note:
    """One of the notes that the wording files describe, as an assumption."""
    return Note("assumption", code, _english_template(code), values)


def warning(code: str, /, **values: str | float) -> Note:
    """One of the notes that the wording files describe, as a warning."""
    return Note("warning", code, _english_template(code), values)


def _english_template(code: str) -> str:
    template = find_template(ENGLISH, "notes", code)
    if template is None:
        raise LookupError(f"no wording file has '{code}' under [notes]")
    return template


def distinct(notes: list[Note]) -> tuple[Note, ...]:
    """The notes in order, each text once."""
    return tuple({str(note): note for note in notes}.values())


def listed_by_kind(notes: Sequence[Note]) -> dict[str, list[dict[str, str]]]:
    """The keys `warnings` and `assumptions` of a result in JSON."""
    return {
        f"{kind}s": [{"code": note.code, "message": str(note)} for note in notes if note.kind == kind]
        for kind in ("warning", "assumption")
    }
