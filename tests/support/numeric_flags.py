"""The flags of a group of commands that take numbers."""

import inspect
from typing import get_args

import typer


def numeric_flags(app):
    flags = set()
    for command in typer.main.get_command(app).commands.values():
        parameters = inspect.signature(command.callback).parameters
        for flag in command.params:
            kind, *_ = get_args(parameters[flag.name].annotation)
            if _holds_a_number(kind):
                flags.add(flag.opts[0])
    return flags


def _holds_a_number(kind):
    return kind in (float, int) or any(map(_holds_a_number, get_args(kind)))
