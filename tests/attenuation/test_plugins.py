"""Models of installed packages. The plug-in here is Shebalin's 1968 equation, so it must agree with ours."""

import json
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from isoseist.attenuation import get_model, model_names, plugins
from isoseist.cli import app
from isoseist.core import InputError
from isoseist.hazard import load_study, run_study

from support.builders import SQUARE, write, write_features
from support.jobs import write_job

MODULE = """
import numpy as np
from isoseist.attenuation import Model, get_model
from isoseist.core import INTENSITY, Scale

class Mine(Model):
    scale = Scale.MS
    validity = get_model("shebalin1968").validity
    needs = frozenset({"magnitude", "depth_km", "epicentral_km"})

    def predicts(self, measure):
        return measure == INTENSITY

    def predict(self, measure, inputs):
        mean = 1.5 * inputs.magnitude - 3.5 * np.log10(inputs.hypocentral_km) + 3
        return mean, np.full_like(mean, 0.6)

class Forgetful(Mine):
    needs = frozenset({"magnitude"})

class ToRupture(Mine):
    needs = Mine.needs | {"rrup_km"}

class Abstract(Model):
    pass

class Failing(Mine):
    def predict(self, measure, inputs):
        return 1 / 0
"""
ENTRY_POINTS = {
    "mine": "my_models:Mine",
    "shebalin1968": "my_models:Failing",
    "forgetful": "my_models:Forgetful",
    "abstract": "my_models:Abstract",
    "failing": "my_models:Failing",
    "missing": "no_such_module:Model",
    "exiting": "exiting_models:Model",
    "function": "my_models:get_model",
    "twice": "my_models:Mine",
}


def install(folder, package, entry_points):
    (about := folder / f"{package}-1.2.dist-info").mkdir()
    write(about / "METADATA", f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
    write(about / "entry_points.txt", "[isoseist.models]\n" + "".join(f"{k} = {v}\n" for k, v in entry_points.items()))


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    write(tmp_path / "my_models.py", MODULE)
    write(tmp_path / "exiting_models.py", "raise SystemExit(1)")
    install(tmp_path, "my_package", ENTRY_POINTS)
    install(tmp_path, "other_package", {"twice": "my_models:Mine"})
    monkeypatch.syspath_prepend(tmp_path)
    plugins.declared_plugins.cache_clear()
    yield
    plugins.declared_plugins.cache_clear()
    plugins.load_plugin.cache_clear()
    sys.modules.pop("my_models", None)


def run(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done


def test_a_study_names_a_plugin(tmp_path):
    write_features(tmp_path / "zones.geojson", (SQUARE, {"a": 3.5, "b": 1, "mmax": 7}))
    write(tmp_path / "sites.csv", "lon,lat\n67,40\n")
    maps, study = [], '[sites]\nfile = "sites.csv"\n[[sources]]\nkind = "zones"\nfile = "zones.geojson"\n'
    for equation in ('name = "mine"', 'name = "shebalin1968"\nsigma = 0.6'):
        text = f"{study}[[equations]]\n{equation}\n"
        maps.append(run_study(load_study(write(tmp_path / "study.toml", text))).at_sites["intensity"].maps)
    assert np.allclose(*maps, atol=0.01)


def test_an_openquake_job_names_a_plugin(tmp_path):
    study = load_study(write_job(tmp_path, models={"mine": 1}))
    assert [branch.model.name for branches in study.tree.models.values() for branch in branches] == ["mine"]


def test_a_command_names_a_plugin(tmp_path):
    place = ("--lon", 69.3, "--lat", 41.3, "--depth", 15, "--ms", 6)
    run("attenuation", "isoseismals", *place, "--law", "mine")
    run("scenario", "run", *place, "--law", "mine", "--out", tmp_path / "out", "--no-report")
    assert '"mine"' in (tmp_path / "out" / "summary.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "code", "told"),
    [
        ("forgetful", "plugin_prediction_invalid", "needs"),
        ("abstract", "plugin_broken", "abstract"),
        ("failing", "plugin_broken", "ZeroDivisionError"),
        ("missing", "plugin_broken", "no_such_module"),
        ("exiting", "plugin_broken", "SystemExit"),
        ("function", "plugin_not_a_model", "my_models:get_model"),
        ("twice", "plugin_declared_twice", "other_package 1.2"),
    ],
)
def test_a_broken_plugin_is_named_with_its_package(name, code, told):
    with pytest.raises(InputError, match=told) as caught:
        get_model(name)
    assert (caught.value.code, "my_package 1.2" in str(caught.value)) == (code, True)


def test_broken_plugins_break_nothing_else():
    assert {"mine", "missing", "shebalin1968"} <= set(model_names())
    assert "my_models" not in sys.modules
    assert "my_package" not in get_model("shebalin1968").reference
    listed = run("attenuation", "list", "--json")
    assert [row["reference"] for row in json.loads(listed.stdout) if row["name"] == "mine"] == ["[my_package 1.2]"]
    assert listed.stderr.count("Warning") == len(ENTRY_POINTS) - 1


def test_the_list_names_plugins_that_are_not_intensity_equations(tmp_path):
    install(tmp_path, "third_package", {"to_rupture": "my_models:ToRupture"})
    assert run("attenuation", "list").stdout.endswith(": to_rupture.\n")
    listed = run("attenuation", "list", "--json")
    assert "to_rupture" in listed.stderr
    assert "to_rupture" not in {row["name"] for row in json.loads(listed.stdout)}
