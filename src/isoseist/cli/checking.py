"""Mistakes in a command line, told as any other error is: the cause, then the remedy.

The words are checked before Typer parses them, because its own errors differ between versions and lack the value typed.
"""

import inspect
import math
import re
import sys
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from enum import Enum
from pathlib import Path
from typing import Any, NoReturn, get_args

import typer
from typer.core import TyperCommand, TyperGroup

# Word and web pages turn hyphens into these.
_DASHES = "‐‑‒–—−"
_HYPHENS = str.maketrans(dict.fromkeys(_DASHES, "-"))


def check_words_of(app: typer.Typer) -> None:
    """Have all of an application's groups and commands check their words."""
    app.info.cls = _Group
    for command in app.registered_commands:
        command.cls = _Command
    for group in app.registered_groups:
        assert group.typer_instance
        check_words_of(group.typer_instance)


class _Group(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        word, *rest = args or [""]
        if word == "--" and rest:
            word = rest[0]
        if args and word not in self.commands and word not in (flags := _flags(self, ctx)):
            if word.startswith(("-", *_DASHES)) and word != "--":
                _refuse_flag(word, flags, ctx)
            # The name may be right, and its group left out.
            if found := [name for name, group in self.commands.items() if word in getattr(group, "commands", ())]:
                remedy = f"Put its group before it: {', '.join(f'{name} {word}' for name in found)}."
            else:
                remedy = _choose_from(word, list(self.commands))
            _refuse(f"`{ctx.command_path}` has no command '{word}'", remedy)
        return super().parse_args(ctx, args)


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not set(args) & set(ctx.help_option_names):
            self._check(ctx, args)
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:  # such as a file that may not be read
            _refuse(error.format_message().rstrip("."), _see_help(ctx))

    def invoke(self, ctx: Any) -> Any:
        """A command holds its --out from start to end."""
        if ctx.params.get("out") is None:
            return super().invoke(ctx)
        from isoseist.files.folder import reserved

        with reserved(Path(ctx.params["out"])):
            return super().invoke(ctx)

    def _check(self, ctx: Any, args: list[str]) -> None:
        assert self.callback
        declared, given, bare = inspect.signature(self.callback).parameters, dict[str, str](), []
        for parameter, flag, text in _parted(args, _flags(self, ctx), ctx):
            if parameter is None:
                bare.append(text)
            else:
                if not parameter.multiple and given.get(parameter.name, text) != text:
                    print(f"Warning: {flag} takes one value, so '{given[parameter.name]}' is dropped.", file=sys.stderr)
                given[parameter.name] = text
                _check_value(flag, text, declared[parameter.name].annotation)
        arguments = [one for one in self.params if one.param_type_name == "argument"]
        given |= {one.name: text for one, text in zip(arguments, bare, strict=False)}
        if (extra := bare[len(arguments) :]) and all(one.nargs == 1 for one in arguments):
            _refuse(
                f"'{' '.join(extra)}' belongs to no flag",
                f"Put a name with spaces in quotes, and repeat a flag for each of its values. {_see_help(ctx)}",
            )
        if missing := [_label(one) for one in self.params if one.required and one.name not in given]:
            _refuse(f"the command lacks {', '.join(missing)}", f"Add that. {self.epilog or _see_help(ctx)}")


def _flags(command: Any, ctx: Any) -> dict[str, Any]:
    options = (one for one in command.get_params(ctx) if one.param_type_name == "option")
    return {flag: one for one in options for flag in (*one.opts, *one.secondary_opts)}


def _label(parameter: Any) -> str:
    is_flag = parameter.param_type_name == "option"
    return str(parameter.opts[0] if is_flag else parameter.metavar or parameter.name.upper())


def _parted(args: list[str], flags: Mapping[str, Any], ctx: Any) -> Iterator[tuple[Any, str, str]]:
    """The parameter, the flag and the text of each value; None and no flag for a bare word."""
    words = iter(args)
    for word in words:
        flag, sign, text = word.partition("=")
        if word == "--":
            yield from ((None, "", rest) for rest in words)
        elif flag not in flags:
            if re.match(rf"-.|[{_DASHES}]+[a-z-]+$", flag):
                _refuse_flag(flag, flags, ctx)
            yield None, "", word
        elif not flags[flag].is_flag:
            # Typer would take the next flag for the value, and write to a folder named --quiet.
            if not sign and (text := next(words, flag)).partition("=")[0] in flags:
                _refuse(f"{flag} has no value", f"Write one after it. {_see_help(ctx)}")
            yield flags[flag], flag, text
        elif sign:
            _refuse(f"{flag} takes no value", f"Write {flag} alone, or leave it out.")


def _refuse_flag(word: str, flags: Mapping[str, Any], ctx: Any) -> NoReturn:
    typed, names = word.partition("=")[0].translate(_HYPHENS).lstrip("-").lower(), {f.lstrip("-"): f for f in flags}
    begun = [name for name in names if len(typed) > 2 and name.startswith(typed)]
    near = [typed] if typed in names else begun or get_close_matches(typed, names, n=1, cutoff=0.65)
    guess = f"Did you mean {' or '.join(names[name] for name in near)}? " if near else ""
    _refuse(f"`{ctx.command_path}` has no flag {word}", guess + _see_help(ctx))


def _kinds(annotation: Any) -> list[Any]:
    """All that an annotation is made of: its types, and Typer's record of the flag."""
    return [annotation, *(kind for part in get_args(annotation) for kind in _kinds(part))]


def _check_value(flag: str, text: str, annotation: Any) -> None:
    kinds = _kinds(annotation)
    for choices in (kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Enum)):
        if text not in (names := [one.value for one in choices]):
            _refuse(f"{flag} cannot be '{text}'", _choose_from(text.lower(), names))
    if float in kinds or int in kinds:
        value = _number(flag, text, int if int in kinds else float, is_repeated=list[float] in kinds)
        for option in (kind for kind in kinds if isinstance(kind, typer.models.OptionInfo)):
            if option.min is not None and value < option.min:
                _refuse(f"{flag} is {text}", f"Give at least {option.min:g}.")
            if option.max is not None and value > option.max:
                _refuse(f"{flag} is {text}", f"Give at most {option.max:g}.")


def _number(flag: str, text: str, kind: type[float], is_repeated: bool) -> float:
    """A comma is never guessed at: 1,500 and 1,2 may each be one number or another, or two."""
    try:
        value = kind(text)
    except ValueError:
        mended = text.translate(_HYPHENS).replace(",", ".")
        if kind is int:
            _refuse(f"{flag} {text} is no whole number", "Write it in digits alone.")
        if not re.fullmatch(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?", mended):
            remedy = "Write one number without its unit, such as 12.5."
        else:
            remedy = f"Write it with {'a decimal point' if ',' in text else 'a plain hyphen'}: {flag} {mended}."
        _refuse(f"{flag} {text} is no number", remedy + " For several, repeat the flag." * is_repeated)
    # It would pass for a value that was not given, or fail no comparison.
    if kind is float and math.isnan(value):
        _refuse(f"{flag} is nan", "Give a number.")
    return value


def _see_help(ctx: Any) -> str:
    return f"See `{ctx.command_path} --help`."


def _choose_from(word: str, names: list[str]) -> str:
    from isoseist.core.errors import choose_from

    return choose_from(word, names)


def _refuse(cause: str, remedy: str) -> NoReturn:
    from isoseist.core.errors import InputError

    raise InputError(cause, remedy) from None
