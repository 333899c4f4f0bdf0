"""A newcomer's mistakes are laid at the right door, with a remedy that can be followed."""

import json
from importlib import resources

import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError

EXAMPLES = resources.files("isoseist.examples")
TERRAIN = "flood run flood/terrain.tif --volume 20"
SYNTHESIS = "site synthesize --mw 6 --distance 15 --method linear --period 1 --no-report"
PROFILES = "--reference-profile microzonation/reference.csv --site-profile microzonation/profile.csv"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    return lambda line: CliRunner().invoke(app, [*line.split(), "--out", str(tmp_path)], catch_exceptions=False)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("stress mechanism --strike 1 --dip 2 --rake 3 --moment nan", "^--moment is nan"),
        ("site spectrum any.csv --period 1 --period nan", "^--period is nan"),
        ("site hvsr microzonation/S1.mseed --peak-to -1", "--peak-to is -1"),
        ("site passport microzonation/pickets.csv --against flood", "this is not a passport"),
        ("site passport microzonation/pickets.csv --against flood/places.csv", "this is not a passport"),
        ("site microzone microzonation/stations.csv", "Give a .toml file"),
        ("flood run flood/places.csv", "a terrain's raster"),
        (f"{TERRAIN} --dam absent.shp", r"^--dam: there is no file .*absent.shp'\nCheck the name and the folder"),
        (f"{TERRAIN} --dam flood", "is a folder, not a file"),
        (f"{TERRAIN} --dam flood/dam.geojson --manning 4e1", "manning is 40"),
        ("flood run flood/flood.toml --volume -1", "^--volume: "),
        ("flood run flood/flood.toml --failure whole", "^--failure: "),
        ("survey resistivity geophysics/crest.dat --topography flood/places.csv", "with --column distance="),
        ("monitor geomagnetic --stations reservoir/levels.csv", r"or name it with --column station="),
        ("stress coulomb stress/earthquakes.csv --receiver 10,200,3", "^--receiver: "),
        ("stress fit any.csv --fixed north --fixed east --fixed south --fixed west", "at most three"),
    ],
)
def test_errors(run, line, words):
    with pytest.raises(InputError, match=words):
        run(line)


def test_flags_that_a_table_of_records_leaves_unused_are_named(run, tmp_path):
    run(f"{SYNTHESIS} {PROFILES} --records microzonation/records.csv --magnitude 3 --units g")
    first, *_ = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["warnings"]
    assert (first["code"], "--magnitude, --units." in first["message"]) == ("synthesis_unused_flags", True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("hazrd", "^`isoseist` has no command 'hazrd'\nDid you mean 'hazard'"),
        ("hvsr a.mseed", "Put its group before it: site hvsr"),
        ("stress colomb", "^`isoseist stress` has no command 'colomb'\nDid you mean 'coulomb'"),
        ("--verison", "has no flag --verison\nDid you mean --version"),
        ("hazard --out a", "^`isoseist hazard` has no flag --out\nSee"),
        ("hazard run", "^the command lacks STUDY, --out\nAdd that. Example: isoseist hazard run"),
        ("hazard run a --out", "^--out has no value"),
        ("hazard run a --out --quiet", "^--out has no value"),
        ("hazard run a -out b", "has no flag -out\nDid you mean --out"),
        ("hazard run a —out b", "has no flag —out\nDid you mean --out"),
        ("hazard run a --out b --quiet=1", "^--quiet takes no value"),
        ("hazard run my study.toml --out b", "^'study.toml' belongs to no flag\nPut a name with spaces in quotes"),
        ("hazard run a --out b --lang RU", "^--lang cannot be 'RU'\nDid you mean 'ru'"),
        ("hazard run a --out b --threads 0", "^--threads is 0\nGive at least 1"),
        ("hazard run a --out b --threads=2000", "^--threads is 2000\nGive at most 1024"),
        ("hazard run a --out b --threads 1.5", "^--threads 1.5 is not a whole number"),
        ("scenario run --ms 6,5", r"^--ms 6,5 is not a number\nWrite it with a decimal point: --ms 6\.5\.$"),
        ("scenario run --lat −41.3", r"a plain hyphen: --lat -41\.3"),
        ("scenario run --depth 10km", "without its unit"),
        ("site spectrum a.csv --period 1,2", "For several, repeat the flag"),
    ],
)
def test_a_mistyped_line_reads_like_any_error(line, words):
    with pytest.raises(InputError, match=words):
        CliRunner().invoke(app, line.split(), prog_name="isoseist", catch_exceptions=False)


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("scenario run --ms 6,5 --help", "Usage:"),
        ("stress mechanism --strike=10 --dip 45 --rake -90", "rake -90.0"),
        ("stress mechanism --strike 10 --dip 45 --rake 9e1 --", "rake 90.0"),
    ],
)
def test_what_only_looks_mistyped_is_taken(line, shown):
    assert shown in CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout


def test_a_value_that_a_later_one_replaces_is_named():
    line = "stress mechanism --strike 10 --dip 45 --rake 90 --dip 60 --column a=b --column c=d --quiet"
    done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert ("dip 60.0" in done.stdout, done.stderr) == (True, "Warning: --dip takes one value, so '45' is dropped.\n")
