"""Event files, plausible ranges, and the flags of tables."""

import json
from dataclasses import fields
from pathlib import Path

import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core import InputError
from isoseist.scenario import Earthquake, Shaping, read_earthquake, read_loss_model, write_loss_model
from isoseist.scenario.loss import model
from isoseist.scenario.plausible import EARTHQUAKE_RANGES, MODEL_RANGES
from isoseist.scenario.shaping import shaped_field

from support.builders import codes, write
from support.scenarios import earthquake, quakeml, quakeml_event

FIRST_MW = Path(__file__).parents[1] / "catalog" / "cases" / "first_mw.isf"
TIME = "2026-01-02T03:04:05Z"
TYPED = ("--lon", 69.3, "--lat", 41.3, "--depth", 10, "--ms", 6)


def run(folder, *words):
    command = ["scenario", "run", *words, "--samples", 100, "--no-report", "--out", folder / "out"]
    done = CliRunner().invoke(app, list(map(str, command)), catch_exceptions=False)
    return json.loads((folder / "out" / "summary.json").read_text("utf-8")), done.stderr


def warnings_of(notes):
    return " ".join(str(note) for note in notes if note.kind == "warning")


def test_the_first_listed_mw_does_not_win(tmp_path):
    """The file has Mw 4.2 first, then 6.6 of GCMT and 6.5 of NEIC; its prime origin is at 40.61 N."""
    summary, said = run(tmp_path, FIRST_MW)
    found = summary["results"]["earthquake"]
    assert (found["scale"], found["lat"], found["time"]) == ("Mw", 40.61, "2014-05-17T21:10:06.200000+00:00")
    assert 6.5 <= found["magnitude"] <= 6.6
    assert summary["results"]["alert"] in ("orange", "red")
    assert said.count("differ widely") == 1


def test_quakeml_of_the_same_magnitudes_agrees(tmp_path):
    others = "".join(f"<magnitude><mag><value>{mw}</value></mag><type>MW</type></magnitude>" for mw in (6.6, 6.5))
    event = quakeml_event("e", TIME, 4.2, scale="MW").replace("</event>", f"{others}</event>")
    found = read_earthquake(write(tmp_path / "e.xml", quakeml(event)))
    assert 6.5 <= found.magnitude <= 6.6
    assert codes(found.notes) == {"event_magnitudes_spread"}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (">earthquake<", ">other event<", "calls this event: other event"),
        (">earthquake<", ">quarry blast<", "calls this event: quarry blast"),
        ("</origin>", "<evaluationStatus>rejected</evaluationStatus></origin>", "calls this event: rejected"),
        (">12000<", ">210<", "depth_km=210"),
        (">Mww<", ">MPV<", "taken as mb"),
    ],
)
def test_doubts_of_an_event_file(tmp_path, old, new, said):
    text = quakeml(quakeml_event("e", TIME))
    assert read_earthquake(write(tmp_path / "clean.xml", text)).notes == ()
    assert said in warnings_of(read_earthquake(write(tmp_path / "e.xml", text.replace(old, new))).notes)


def test_other_is_an_earthquake_at_the_isc(tmp_path):
    path = write(tmp_path / "e.xml", quakeml(quakeml_event("smi:ISC/evid=1", TIME, kind="other")))
    assert read_earthquake(path).notes == ()


def test_every_number_has_a_range():
    numbers = {one.name for one in (*fields(Earthquake), *fields(Shaping)) if one.type in (float, float | None)}
    # A place has hard limits, and a magnitude's range depends on its scale.
    assert numbers - {"lon", "lat", "magnitude"} == set(EARTHQUAKE_RANGES)
    columns = {name for _, limits in model._PARTS.values() for name in limits}
    assert columns - {"value"} | set(model._SETTINGS) == set(MODEL_RANGES)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"depth_km": 600}, "If 600 is meant as m, write 0.6."),
        ({"location_error_km": 150}, "meant as m"),
        ({"magnitude": 9.2}, "give it as K"),
        ({"magnitude": 6.5, "scale": "K"}, "If 6.5 is a magnitude"),
    ],
)
def test_implausible_earthquakes(changes, said):
    assert said in warnings_of(shaped_field(earthquake(**changes), Shaping()).notes)


def test_the_deepest_and_the_largest_real_earthquakes_are_plausible():
    """Okhotsk 2013 and Tohoku 2011."""
    for lon, lat, depth_km, mw in ((153.2, 54.9, 598, 8.3), (142.4, 38.3, 29, 9.1)):
        event = earthquake(lon=lon, lat=lat, depth_km=depth_km, magnitude=mw, scale="Mw")
        assert not warnings_of(shaped_field(event, Shaping(strike_deg=200)).notes)


@pytest.mark.parametrize(
    ("changes", "said"), [({"depth_km": 12000}, "meant as m, write 12"), ({"magnitude": 14}, "energy class")]
)
def test_a_refusal_names_the_mix_up(changes, said):
    with pytest.raises(InputError, match=said):
        earthquake(**changes)


@pytest.mark.parametrize("casualties", ["regional", "mmsk86", "hazus", "coburn-spence"])
def test_copies_of_the_built_in_tables_get_no_warning(tmp_path, casualties):
    write_loss_model(tmp_path / "model")
    assert not warnings_of(read_loss_model(tmp_path / "model", casualties=casualties).notes())


def test_doubts_of_the_models_tables(tmp_path):
    write(tmp_path / "settings.csv", "name,value\nurban_from_people,20\nindoors_day,0.5\nindoors_day,0.6\n")
    said = warnings_of(read_loss_model(tmp_path).notes())
    assert "meant as thousands of people, write 20000" in said
    assert "gives the same entry again: 3" in said
    write(tmp_path / "settings.csv", "name,value\nindoors_day,\nindoors_night,0.9\n")
    assert "built-in values: indoors_day" in warnings_of(read_loss_model(tmp_path).notes())
    write(tmp_path / "settings.csv", "name,value\nindoors_day,65\n")
    with pytest.raises(InputError, match=r"meant as percent, write 0\.65"):
        read_loss_model(tmp_path)
    write(tmp_path / "casualties.csv", "class,grade,killed,injured,homeless\n*,5,60,37,100\n")
    with pytest.raises(InputError, match=r"meant as percent, write 0\.6"):
        read_loss_model(tmp_path)


def test_the_flags_of_tables_serve_the_exposure_the_observations_and_the_model(tmp_path):
    (tmp_path / "model").mkdir()
    files = {
        "towns.csv": "name,lon,lat,Душ\nЧирчик,69.58,41.47,1000\n",
        "felt.csv": "name,lon,lat,Сила\nЧирчик,69.58,41.47,6\n",
        "model/settings.csv": "name,Сколько\nindoors_night,0.5\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "cp866")
    summary, _ = run(
        tmp_path,
        *TYPED,
        *("--exposure", tmp_path / "towns.csv", "--observations", tmp_path / "felt.csv", "--model", tmp_path / "model"),
        *("--encoding", "cp866", "--column", "people=Душ", "--column", "intensity=Сила", "--column", "value=Сколько"),
    )
    assert summary["settings"]["indoors_night"] == 0.5
    assert {"conditioned", "own_exposure"} <= {note["code"] for note in summary["assumptions"]}


def test_an_event_without_an_id_is_chosen_by_its_date():
    """The first line of the Nordic file puts it at 41.25 N."""
    assert read_earthquake(FIRST_MW.with_name("nordic.out"), "2017-03-04").lat == 41.25
