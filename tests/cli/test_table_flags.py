"""Every command that reads a table takes the three flags that override what is found in it."""

import json

import typer.main
from typer.testing import CliRunner

from isoseist.cli import app

from support.builders import SQUARE, write, write_features

WITHOUT_TABLES = {
    "example",
    "attenuation curves",
    "attenuation isoseismals",
    "attenuation list",
    "attenuation source",
    "catalog fetch",
    "scenario model",
}


def commands(group, words=()):
    for name, member in group.commands.items():
        if hasattr(member, "commands"):
            yield from commands(member, (*words, name))
        else:
            yield " ".join((*words, name)), {flag for parameter in member.params for flag in parameter.opts}


def test_every_command_that_reads_a_table_has_the_flags():
    found = dict(commands(typer.main.get_command(app)))
    assert {
        name for name, flags in found.items() if not {"--encoding", "--sheet", "--column"} <= flags
    } == WITHOUT_TABLES


def test_the_flags_serve_the_tables_of_a_study(tmp_path):
    write_features(tmp_path / "zones.geojson", (SQUARE, {"a": 3.5, "b": 1, "mmax": 7}))
    (tmp_path / "sites.csv").write_bytes("name,first,second\nОш,67,40\n".encode("iso8859-5"))
    study = write(
        tmp_path / "a.toml", '[sites]\nfile = "sites.csv"\n[[sources]]\nkind = "zones"\nfile = "zones.geojson"\n'
    )
    flags = ["--encoding", "iso8859-5", "--column", "lon=first", "--column", "lat=second", "--no-report"]
    CliRunner().invoke(
        app, ["hazard", "run", str(study), "--out", str(tmp_path / "out"), *flags], catch_exceptions=False
    )
    assert "Ош" in (tmp_path / "out" / "towns.csv").read_text(encoding="utf-8")
    assert "iso8859-5" in json.dumps(json.loads((tmp_path / "out" / "summary.json").read_bytes())["settings"])
