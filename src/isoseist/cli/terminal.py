"""The language of the terminal, and the flags by which the running command knows the library's settings."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from isoseist.core.messages import translated
from isoseist.core.spelling import Spelling, settings_spelled
from isoseist.core.translations import ENGLISH, languages

if TYPE_CHECKING:
    from isoseist.core import IsoseistError, Note

# Settings whose flag has another name in every command.
_USUAL_FLAGS = {
    "columns": "--column",
    "language": "--lang",
    "layer": "--sheet",
    "magnitude_scale": "--scale",
    "folder": "--out",
}


@dataclass
class _Terminal:
    """It outlives the command's call, because an error is printed after that has ended."""

    language: str = ENGLISH
    spelling: Spelling | None = None

    def start(self, words: Sequence[str]) -> None:
        """Find --lang before the command line is parsed, so that a mistake in it is told in that language too."""
        self.language, self.spelling = ENGLISH, None
        for word, following in zip(words, [*words[1:], ""], strict=False):
            flag, sign, value = word.partition("=")
            language = value if sign else following
            if flag == "--lang" and language in languages():
                self.language = language

    def use_flags(self, flags_by_parameter: Mapping[str, str]) -> None:
        """A setting finds its flag by the name of the command's parameter, or by the flag's own words."""
        flags = set(flags_by_parameter.values())
        usual = {setting: flag for setting, flag in _USUAL_FLAGS.items() if flag in flags}
        by_words = {flag.removeprefix("--").replace("-", "_"): flag for flag in flags}
        self.spelling = Spelling("flag", {**usual, **flags_by_parameter, **by_words})

    def text_of(self, said: "str | Note | IsoseistError") -> str:
        # What a worker thread has made knows no spelling of its own.
        with settings_spelled(self.spelling):
            if isinstance(said, str):
                return translated(said, self.language)
            return said.render(self.language)

    def say(self, text: str) -> None:
        """Print a message on the standard output."""
        print(self.text_of(text), flush=True)

    def tell(self, text: str) -> None:
        """Print a message on the standard error, which carries progress, warnings and errors."""
        print(self.text_of(text), file=sys.stderr, flush=True)


terminal = _Terminal()
