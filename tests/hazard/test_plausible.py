"""Implausible values in a study and its files are warned of. Converted values are plain changes of unit."""

import re
from pathlib import Path
from typing import get_args, get_origin

import pytest
import shapely

import isoseist
from isoseist.attenuation import Inputs, get_model, read_model_table
from isoseist.attenuation.linear import TERMS
from isoseist.core import InputError, Measure
from isoseist.core.arrays import floats
from isoseist.files.formats.settings import Section
from isoseist.hazard import disaggregate, load_study, run_study
from isoseist.hazard.study_file.parse import parse_study
from isoseist.hazard.study_file.plausible import RANGES, setting_warnings
from isoseist.hazard.study_file.schema import StudyFile
from isoseist.sources import zones
from isoseist.sources.faults import mapped

from support.builders import SQUARE, codes, note_called, write, write_features

CASES = Path(__file__).parent / "cases" / "study"
TOWN = 'towns = [{ name = "A", lon = 66.7, lat = 39.5 }]\n'
ZONES = '[[sources]]\nkind = "zones"\nfile = "zones.geojson"\n'
FAULTS = '[[sources]]\nkind = "faults"\nfile = "faults.geojson"\n'
PGA = '[hazard]\nmeasures = ["PGA", "PGV"]\n'
LAW = {"name": "Z", "a": 3.5, "b": 0.9, "mmax": 7.0}
TRACE = shapely.LineString([(66.3, 39.3), (67.1, 39.6)])


@pytest.fixture
def load(tmp_path):
    def loaded(text, zone=LAW, fault=None, sites=None, **options):
        write_features(tmp_path / "zones.geojson", (SQUARE, zone))
        write_features(tmp_path / "faults.geojson", (TRACE, fault or {"slip_rate": 1.0}))
        places = TOWN
        if sites:
            (tmp_path / "sites.csv").write_bytes(sites.encode(options.get("encoding", "utf-8")))
            places = '[sites]\nfile = "sites.csv"\n'
        return load_study(write(tmp_path / "study.toml", places + text), **options)

    return loaded


def warnings_of(study):
    """Without the one that every model of faults without a catalogue gets."""
    return [str(note) for note in study.notes if note.kind == "warning" and note.code != "faults_alone"]


def numeric_keys(annotation, key=""):
    if annotation in (int, float):
        yield key
    elif get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, Section):
        for name, field in annotation.model_fields.items():
            yield from numeric_keys(field.annotation, f"{key}.{name}".removeprefix("."))
    else:
        for argument in get_args(annotation):
            yield from numeric_keys(argument, key)


def test_every_numeric_key_and_attribute_has_a_range():
    # The range of levels is their measure's. Coefficients define intensity equations only, term by term.
    others = {"format", "hazard.levels", "equations.coefficients", "ground_motion.coefficients"}
    terms = {f"equations.coefficients.{term}" for term in TERMS}
    assert set(numeric_keys(StudyFile)) - others | terms == set(RANGES)
    for reader in (zones, mapped):
        assert set(reader._RANGES) == set(reader.PLAUSIBLE_ATTRIBUTES)


def test_the_packaged_studies_are_plausible():
    for name in ("uzbekistan", "ibragimov2024"):
        assert setting_warnings(parse_study(Path(isoseist.__file__).parent / "examples" / name / "study.toml")) == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("zone_rate", "Z1 has 3144 earthquakes.*reference_magnitude"),
        ("pga_gal", "hazard.levels.PGA .* cm/s², write 0.408"),
        ("step_km", "grid.step_deg .* km, write 0.0899"),
        ("z1_km", "soil.z1_m .* km, write 300"),
        ("depth_60", "depths.km is 60"),
    ],
)
def test_the_reported_cases(name, expected):
    (warning,) = warnings_of(load_study(CASES / f"{name}.toml"))
    assert re.search(expected, warning)


def test_a_depth_below_the_data_of_a_crustal_law_names_the_law():
    note = note_called("below_crustal_depths", run_study(load_study(CASES / "depth_60.toml")).notes)
    assert (note.values["models"], note.values["depth"]) == ("bindi2011", 60)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[magnitudes]\nregional_b = 0.45", "γ per energy class, write 0.81"),
        ("[magnitudes]\nregional_b = 2.3", "β = b ln 10, write 0.999"),
        ("[magnitudes]\nmmax_floor = 9", "energy class K"),
        ("[hazard]\nmax_distance_km = 3", "degrees, write 334"),
        ("[hazard]\ntime_span_years = 475", "time_span_years is 475"),
        ("[hazard]\ntime_span_years = 1\npoes = [0.1]", "return period of only 9.49 years"),
        ("[hazard]\npoes = [0.1, 0.9]", "not exceeding, write 0.1"),
        ("[hazard]\nreturn_periods_years = [10, 5]", "return_periods_years is 5"),
        ("[hazard]\ntruncation_sigma = 0.95", "truncation_sigma is 0.95"),
        ("[hazard.levels]\nintensity = [0.1, 0.2]", "levels.intensity is 0.1"),
        (PGA + "levels = { PGV = [0.05, 0.5] }", "m/s, write 50"),
        (PGA + "levels = { PGA = [1, 2, 4] }", "in m/s², divide"),
        (PGA + "[soil]\nz1_m = 900\nz2p5_km = 0.5", "1 km/s at 900 m"),
        (PGA + '[[ground_motion]]\nname = "CY14"\nsigma = 0.27', "decimal logarithm, write 0.622"),
        ("[ruptures]\ndip_deg = 1.05", "radians, write 60.2"),
        ("[grid]\nwest = 66\neast = 66.2\nsouth = 39\nnorth = 39.2\nstep_deg = 0.5", "a single node"),
    ],
)
def test_a_setting_in_another_unit(load, text, expected):
    (warning,) = warnings_of(load(ZONES + text))
    assert expected in warning


@pytest.mark.parametrize(
    "text",
    [
        "[hazard]\ntruncation_sigma = 0",
        "[hazard]\ntime_span_years = 1",
        "[hazard]\npoes = [0.5, 0.005]",
        PGA + "[soil]\nvs30_m_s = 1500\nz1_m = 0\nz2p5_km = 0",
        PGA + "levels = { PGA = [0.0001, 5], PGV = [0.01, 500] }",
    ],
)
def test_a_deliberate_value_is_not_warned_of(load, text):
    assert warnings_of(load(ZONES + text)) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ZONES + "weight = 60\n" + ZONES + "weight = 40", "percent, write 0.6"),
        (ZONES + "[depths]\nkm = [15000]", "m, write 15"),
        (ZONES + "[hazard]\nmax_distance_km = 300000", "m, write 300"),
        (ZONES + "[hazard]\nquantiles = [16, 84]", "percent, write 0.84"),
        (ZONES + PGA + "[soil]\nvs30_m_s = 0.76", "km/s, write 760"),
        (ZONES + PGA + "[soil]\nz2p5_km = 2000", "m, write 2"),
        (ZONES + "[hazard]\nreturn_periods_years = [10, 2]", "poes = .0.02."),
        (FAULTS + "rigidity_gpa = 3e10", "Pa, write 30"),
    ],
)
def test_a_refusal_names_the_likely_unit(load, text, expected):
    with pytest.raises(InputError, match=expected):
        load(text)


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({"a": 1.0, "b": 0.45}, r"^Z: b \(zones.geojson\) is 0.45.*γ"),
        ({"a": 0.5, "mmin": 3.0}, "state reference_magnitude"),
        ({"a": 6.5}, "implausibly high rate"),
        ({"a": 4.0, "b": 0.6, "mmax": 9.0}, "implausibly much seismic moment"),
        ({"Hср, км": 25}, "look like parameters.*Hср"),
        ({"faulting_type": "normal"}, "look like parameters.*faulting_type"),
    ],
)
def test_attributes_of_zones(load, attributes, expected):
    (warning,) = warnings_of(load(ZONES, zone=LAW | attributes))
    assert re.search(expected, warning)


def test_a_depth_of_a_zone_in_metres_is_refused_as_such(load):
    with pytest.raises(InputError, match="m, write 15"):
        load(ZONES, zone=LAW | {"depth": 15000})


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({"slip_rate": 0.002}, "m a year, write 2"),
        ({"slip_rate": 1, "dip": 1.05}, "radians"),
        ({"distribution": "characteristic", "events_a_year": 500}, "events_a_year .* is 500"),
        ({"a": 5.5, "b": 0.9, "mmax": 7.5}, "implausibly"),
        ({"slip_rate": 1, "seis_depth": 12}, "look like parameters.*seis_depth"),
    ],
)
def test_attributes_of_faults(load, attributes, expected):
    assert re.search(expected, "\n".join(warnings_of(load(FAULTS, fault=attributes))))


def test_the_targets_of_a_disaggregation(load):
    study = load(ZONES + '[depths]\nkm = [15]\n[hazard]\nmeasures = ["PGA"]')
    with pytest.raises(InputError, match=r"cm/s², write 0\.204"):
        disaggregate(study, levels=[200])
    with pytest.raises(InputError, match=r"percent, write 0\.1"):
        disaggregate(study, poes=[10])
    assert "poe_like_non_exceedance" in codes(disaggregate(study, poes=[0.9]).warnings)


def test_a_column_of_mean_vs30_is_used():
    """The value is that of the same study with the column headed vs30."""
    result = run_study(load_study(CASES / "vs30_column.toml"))
    assert result.at_sites["SA(1.0)"].maps[0, 0] == pytest.approx(0.326, abs=0.001)
    assert note_called("column_taken", result.notes).values["header"] == "Vs30 ср., м/с"


@pytest.mark.parametrize(
    ("headers", "cells", "soil"),
    [
        ("Vs30 min", "200", ""),
        ("Vs30 2019;Vs30 2024", "200;250", ""),
        ("Тип грунта", "суглинок", ""),
        ("Vs30 class", "C", ""),
        ("z1pt0", "300", ""),
        ("Mean Vs30", "200", "[soil]\nvs30_m_s = 300"),
    ],
)
def test_a_column_of_soil_that_is_not_used_is_named(load, headers, cells, soil):
    study = load(ZONES + PGA + soil, sites=f"lon;lat;{headers}\n66.7;39.5;{cells}\n")
    assert headers.split(";")[0] in str(note_called("soil_columns_unused", study.notes))


def test_units_of_the_sites_soil(load):
    soil = load(ZONES + PGA, sites="lon;lat;Vs30 (ft/s);Z1.0 (km);Z2.5 (m)\n66.7;39.5;1000;0.3;2000\n").sites.soil
    assert (soil.vs30_m_s[0], soil.z1_m[0], soil.z2p5_km[0]) == pytest.approx((304.8, 300, 2))
    (warning,) = warnings_of(load(ZONES + PGA, sites="lon,lat,vs30,z1pt0\n66.7,39.5,300,0.4\n"))
    assert "km, write 400" in warning


@pytest.mark.parametrize(
    ("measure", "median_factor", "sigma_factor", "expected"),
    [
        *((measure, 1, 1, None) for measure in ("PGA", "PGV", "SA(0.2)", "SA(1.0)", "SA(5.0)")),
        ("PGA", 9.81, 1, "m/s²"),
        ("PGV", 0.01, 1, "m/s"),
        ("PGA", 1, 0.4343, "decimal logarithm"),
    ],
)
def test_units_of_a_table_of_a_model(tmp_path, measure, median_factor, sigma_factor, expected):
    rows = ["measure,magnitude,distance_km,median,sigma"]
    for magnitude, km in ((m, km) for m in (5, 6, 7) for km in (5, 20, 50, 200)):
        values = {"magnitude": magnitude, "rjb_km": km, "rake_deg": 90, "vs30_m_s": 760}
        inputs = Inputs(**{name: floats([value]) for name, value in values.items()})
        mean, sigma = get_model("BSSA14").predict(Measure.named(measure), inputs)
        median = Measure.named(measure).scatter.from_normal(mean).item()
        rows.append(f"{measure},{magnitude},{km},{median * median_factor},{sigma.item() * sigma_factor}")
    notes = read_model_table(write(tmp_path / "model.csv", "\n".join(rows)), distance="rjb").notes()
    assert [note.values.get("other") for note in notes if note.kind == "warning"] == ([expected] if expected else [])


def test_options_for_tables_serve_where_the_study_has_no_keys(load):
    sites = "Пункт;Восток;lat;Скорость\nА;66.7;39.5;250\n"
    columns = {"lon": "Восток", "vs30_m_s": "Скорость"}
    study = load(ZONES + PGA, sites=sites, encoding="cp866", columns=columns)
    assert (study.sites.lon[0], study.sites.soil.vs30_m_s[0]) == (66.7, 250)
    assert study.settings["sites"] == {"file": "sites.csv", "encoding": "cp866", "columns": columns}
    assert "table_options_unused" not in codes(study.notes)


def test_the_keys_of_the_study_come_before_options_which_are_then_named(load):
    study = load('columns = { lon = "A" }\n' + ZONES, sites="A,B,lat\n66.7,1,39.5\n", columns={"lon": "B"})
    assert study.sites.lon[0] == 66.7
    assert note_called("table_options_unused", study.notes).values["options"] == "column lon"
