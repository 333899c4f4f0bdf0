"""Mistakes in a command line, told as any other error is: the cause, then the remedy.

The words are checked before Typer parses them, because its own errors differ between versions and lack the value typed.
"""

import functools
import inspect
import math
import re
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from enum import Enum
from typing import Any, NoReturn, get_args

import typer
from typer.core import TyperCommand, TyperGroup

from isoseist.cli.options import Lang, Language
from isoseist.cli.terminal import terminal
from isoseist.core.errors import InputError, choose_from
from isoseist.core.messages import joined, message
from isoseist.core.spelling import settings_spelled

# Word and web pages turn hyphens into these.
_DASHES = "‐‑‒–—−"
_HYPHENS = str.maketrans(dict.fromkeys(_DASHES, "-"))


def check_words_of(app: typer.Typer) -> None:
    """Have all of an application's groups and commands check their words, and all commands take --lang."""
    app.info.cls = _Group
    for command in app.registered_commands:
        assert command.callback
        command.cls, command.callback = _Command, _with_language(command.callback)
    for group in app.registered_groups:
        assert group.typer_instance
        check_words_of(group.typer_instance)


def _with_language(command: Callable[..., None]) -> Callable[..., None]:
    """A command that writes no report still has errors and warnings to translate."""
    signature = inspect.signature(command)
    if "lang" in signature.parameters:
        return command

    @functools.wraps(command)
    def call(lang: Language, **values: Any) -> None:
        command(**values)

    added = inspect.Parameter("lang", inspect.Parameter.KEYWORD_ONLY, default=Language.EN, annotation=Lang)
    call.__signature__ = signature.replace(parameters=[*signature.parameters.values(), added])  # type: ignore[attr-defined]
    call.__annotations__ = {**command.__annotations__, "lang": Lang}
    return call


class _Group(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if ctx.parent is None:
            terminal.start(args)
        word, *rest = args or [""]
        if word == "--" and rest:
            word = rest[0]
        flags = _flags(self, ctx)
        if args and word not in self.commands and word not in flags:
            if word.startswith(("-", *_DASHES)) and word != "--":
                _refuse_flag(word, flags, ctx)
            self._refuse_command(word, ctx)
        return super().parse_args(ctx, args)

    def _refuse_command(self, word: str, ctx: Any) -> NoReturn:
        # The name may be right, and its group left out.
        groups = [name for name, group in self.commands.items() if word in getattr(group, "commands", ())]
        if groups:
            choices = ", ".join(f"{name} {word}" for name in groups)
            raise InputError.from_code("command_without_group", command=ctx.command_path, word=word, choices=choices)
        remedy = choose_from(word, self.commands)
        raise InputError.from_code("command_unknown", remedy=remedy, command=ctx.command_path, word=word)


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not set(args) & set(ctx.help_option_names):
            self._check(ctx, args)
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:  # such as a file that may not be read
            reason = error.format_message().rstrip(".")
            raise InputError.from_code("parameter_refused", reason=reason, command=ctx.command_path) from None

    def invoke(self, ctx: Any) -> Any:
        """The library's messages name this command's flags."""
        terminal.use_flags({option.name: option.opts[0] for option in _flags(self, ctx).values()})
        with settings_spelled(terminal.spelling):
            return super().invoke(ctx)

    def _check(self, ctx: Any, args: list[str]) -> None:
        assert self.callback
        declared, given, bare = inspect.signature(self.callback).parameters, dict[str, str](), []
        for parameter, flag, text in _split_values(args, _flags(self, ctx), ctx):
            if parameter is None:
                bare.append(text)
                continue
            if not parameter.multiple and given.get(parameter.name, text) != text:
                repeated = message("flag_repeated", flag=flag, dropped=given[parameter.name])
                terminal.tell(message("warning_line", text=repeated))
            given[parameter.name] = text
            _check_value(flag, text, declared[parameter.name].annotation)
        arguments = [parameter for parameter in self.params if parameter.param_type_name == "argument"]
        given |= {argument.name: text for argument, text in zip(arguments, bare, strict=False)}
        extra = bare[len(arguments) :]
        if extra and all(argument.nargs == 1 for argument in arguments):
            raise InputError.from_code("words_without_flag", words=" ".join(extra), command=ctx.command_path)
        missing = [_label(parameter) for parameter in self.params if parameter.required and parameter.name not in given]
        if missing:
            example = (self.epilog or "").removeprefix("Example: ")
            raise InputError.from_code("parameters_missing", missing=", ".join(missing), example=example)


def _flags(command: Any, ctx: Any) -> dict[str, Any]:
    options = (one for one in command.get_params(ctx) if one.param_type_name == "option")
    return {flag: one for one in options for flag in (*one.opts, *one.secondary_opts)}


def _label(parameter: Any) -> str:
    if parameter.param_type_name == "option":
        return str(parameter.opts[0])
    return str(parameter.metavar or parameter.name.upper())


def _split_values(args: list[str], flags: Mapping[str, Any], ctx: Any) -> Iterator[tuple[Any, str, str]]:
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
                raise InputError.from_code("flag_without_value", flag=flag, command=ctx.command_path)
            yield flags[flag], flag, text
        elif sign:
            raise InputError.from_code("flag_takes_no_value", flag=flag)


def _refuse_flag(word: str, flags: Mapping[str, Any], ctx: Any) -> NoReturn:
    typed = word.partition("=")[0].translate(_HYPHENS).lstrip("-").lower()
    names = {flag.lstrip("-"): flag for flag in flags}
    if typed in names:
        nearest = [typed]
    else:
        completions = [name for name in names if len(typed) > 2 and name.startswith(typed)]
        nearest = completions or get_close_matches(typed, names, n=1, cutoff=0.65)
    if not nearest:
        raise InputError.from_code("flag_unknown", command=ctx.command_path, flag=word)
    suggested = ", ".join(names[name] for name in nearest)
    raise InputError.from_code("flag_misspelt", command=ctx.command_path, flag=word, nearest=suggested)


def _kinds(annotation: Any) -> list[Any]:
    """All that an annotation is made of: its types, and Typer's record of the flag."""
    return [annotation, *(kind for part in get_args(annotation) for kind in _kinds(part))]


def _check_value(flag: str, text: str, annotation: Any) -> None:
    kinds = _kinds(annotation)
    for choices in (kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Enum)):
        names = [choice.value for choice in choices]
        if text not in names:
            raise InputError.from_code(
                "flag_choice_unknown", remedy=choose_from(text.lower(), names), flag=flag, text=text
            )
    if int in kinds:
        value: float = _whole_number(flag, text)
    elif float in kinds:
        value = _number(flag, text, is_repeated=list[float] in kinds)
    else:
        return
    for option in (kind for kind in kinds if isinstance(kind, typer.models.OptionInfo)):
        if option.min is not None and value < option.min:
            raise InputError.from_code("flag_below_minimum", flag=flag, text=text, limit=option.min)
        if option.max is not None and value > option.max:
            raise InputError.from_code("flag_above_maximum", flag=flag, text=text, limit=option.max)


def _whole_number(flag: str, text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError.from_code("flag_not_a_whole_number", flag=flag, text=text) from None


def _number(flag: str, text: str, is_repeated: bool) -> float:
    """A comma is never guessed at: 1,500 and 1,2 may each be one number or another, or two."""
    try:
        value = float(text)
    except ValueError:
        corrected = text.translate(_HYPHENS).replace(",", ".")
        if not re.fullmatch(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?", corrected):
            error = InputError.from_code("flag_not_a_number", flag=flag, text=text)
        elif "," in text:
            error = InputError.from_code("flag_has_decimal_comma", flag=flag, text=text, corrected=corrected)
        else:
            error = InputError.from_code("flag_has_dash", flag=flag, text=text, corrected=corrected)
        if is_repeated:
            error.remedy = joined([error.remedy, message("repeat_the_flag")], " ")
        raise error from None
    # It would pass for a value that was not given, or fail no comparison.
    if math.isnan(value):
        raise InputError.from_code("flag_is_nan", flag=flag)
    return value
