"""Studies from TOML: how sources are built, and how mistakes are told."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from isoseist.core import InputError
from isoseist.core.geodesy import wrap_longitude
from isoseist.hazard import load_study, run_study

from support.builders import SQUARE, area, codes, hazard_of, note_called, tree_of, write, write_catalog, write_features
from verification.simulated import simulated_catalog

TOWNS = 'towns = [{ name = "A", lon = 66.7, lat = 39.5 }, { name = "B", lon = 68.2, lat = 40.3 }]\n'
CATALOG = '[catalog]\nfile = "events.csv"\ndecluster = "none"\ncompleteness = [{ from_year = 1900, magnitude = 4.0 }]\n'
ZONES = '[[sources]]\nkind = "zones"\nfile = "zones.geojson"\n'
# For tests that compare two runs, whatever the tree.
QUICK = '[depths]\nkm = [15]\n[[equations]]\nname = "artikov2020_depth"\n[hazard]\nmagnitude_bin = 0.3\n'
DEEP_LAW = """[[equations]]
name = "mine"
region = "deep"
coefficients = { m = 1.5, lg_r = -4.5, constant = 7.0 }
sigma = 0.6
max_depth_km = 300
"""
EVENTS = simulated_catalog(np.random.default_rng(0))
HINDU_KUSH = replace(simulated_catalog(np.random.default_rng(1), rate=10, box=(68, 38, 69, 39)), depth_km=210.0)


@pytest.fixture
def study(tmp_path):
    def load(text, *zones, events=(EVENTS,)):
        write_catalog(tmp_path / "events.csv", *events)
        write_features(tmp_path / "zones.geojson", *(zones or [SQUARE]))
        return load_study(write(tmp_path / "study.toml", text))

    return load


def maps_of(study):
    return run_study(study).at_sites["intensity"].maps


def total_rate(study):
    return sum(source.distribution.cumulative_rate for source in study.tree.branches[0].sources)


def test_a_catalogue_alone_gives_a_map_under_the_papers_tree(study):
    made = study(TOWNS + '[catalog]\nfile = "events.csv"\n')
    assert [branch.weight for branch in made.tree.branches] == pytest.approx([0.2, 0.6, 0.2])
    assert [branch.weight for branch in made.tree.models["crust"]] == pytest.approx(
        np.array([200, 200, 213, 221, 116]) / 950
    )
    assert [round(years) for years in made.return_periods_years] == [475, 975, 2475, 4975]
    assert {"completeness_estimated", "paper_weights", "declustered"} <= codes(made.notes)
    assert np.isfinite(maps_of(made)).all()


def test_zones_and_smoothing_agree_where_seismicity_is_uniform(study):
    whole = shapely.box(65, 38, 69, 41)
    zones = study(TOWNS + CATALOG + ZONES, (whole, {"mmax": 7.6}))
    smoothed = study(TOWNS + CATALOG + '[[sources]]\nkind = "smoothed"\nmmax = 7.6\nbandwidth_km = 25\n')
    assert total_rate(zones) == pytest.approx(20 * 10**-0.55, rel=0.05)
    assert maps_of(zones) == pytest.approx(maps_of(smoothed), abs=0.06)


def test_every_event_counts_once_among_overlapping_zones_and_the_background(study):
    fixed = "[magnitudes]\nregional_b = 1.0\nfewest_events = 99999\nmmin = 3.95\n"
    made = study(TOWNS + CATALOG + fixed + ZONES, SQUARE, shapely.box(67, 39.5, 68, 40.5))
    assert total_rate(made) == pytest.approx(len(EVENTS) / (EVENTS.years.max() - 1900))
    assert {"zones_overlap", "background"} <= codes(made.notes)


def test_events_outside_the_zones_are_not_lost_in_silence(study):
    assert (
        note_called("events_outside_zones", study(TOWNS + CATALOG + ZONES + "background = false\n").notes).kind
        == "warning"
    )


def test_what_each_parameter_rests_on(study):
    small, empty = shapely.box(68, 40, 68.2, 40.2), shapely.box(69.1, 40, 69.3, 40.2)
    given = shapely.box(65, 38, 66, 39), {"b": 0.8, "mmax": 5.0}
    made = study(TOWNS + CATALOG + ZONES, SQUARE, small, empty, given)
    many, few, none, told, _ = made.source_models[0].fits
    assert (many.b_basis, many.mmax_basis) == ("fitted", "observed")
    assert many.distribution.b == pytest.approx(1, abs=3 * many.b_std)
    assert many.distribution.mmax == pytest.approx(many.largest + 0.5)
    assert (few.rate_basis, few.b_basis) == ("fitted", "regional")
    assert (none.rate_basis, none.mmax_basis) == ("floor", "floor")
    assert 0 < none.distribution.cumulative_rate < few.distribution.cumulative_rate
    assert (told.rate_basis, told.distribution.b, told.distribution.mmax) == ("fitted", 0.8, 5.0)
    assert {"zones_without_events", "mmax_below_observed", "zones_beyond_catalogue"} <= codes(made.notes)


@pytest.mark.parametrize(
    ("attributes", "key"),
    [
        ({"a": 4.0}, ""),
        ({"a": 0.0}, "reference_magnitude = 4\n"),
        ({"rate": 0.1 - 10**-3.2}, "reference_magnitude = 5\n"),
    ],
)
def test_given_parameters_need_no_catalogue(study, attributes, key):
    rest = '[ruptures]\nscaling = "point"\n[depths]\nkm = [15]\n[[equations]]\nname = "artikov2020_blake"\n'
    rest += "[hazard]\npoes = [0.1, 0.02]\n"
    made = study(TOWNS + ZONES + key + rest, (SQUARE, attributes | {"b": 1.0, "mmax": 7.2}))
    assert maps_of(made) == pytest.approx(hazard_of(tree_of(area()), made.sites).maps)


def test_an_activity_at_magnitude_four_mistaken_for_a_is_noticed(study):
    zone = SQUARE, {"a": 0.3, "b": 1.0, "mmax": 7.2}
    assert {"zones_rate_tiny", "zones_rate_unlike_catalogue"} <= codes(study(TOWNS + CATALOG + ZONES, zone).notes)


def test_a_law_that_misses_the_large_earthquakes_is_noticed(study):
    assert "large_events_underpredicted" in codes(study(TOWNS + CATALOG + "[magnitudes]\nregional_b = 1.4\n").notes)
    assert "large_events_underpredicted" not in codes(study(TOWNS + CATALOG).notes)


def test_deep_events_and_zones_are_left_out_with_a_warning(study):
    deep_zone = shapely.box(68, 38, 69, 39), {"name": "Hindu Kush", "depth_km": 210}
    with_deep = study(
        TOWNS + CATALOG + "end_year = 2020\n" + ZONES + QUICK, SQUARE, deep_zone, events=(EVENTS, HINDU_KUSH)
    )
    assert note_called("deep_left_out", with_deep.notes).values["count"] == len(HINDU_KUSH)
    assert "Hindu Kush" in str(note_called("deep_zones_left_out", with_deep.notes))
    assert (maps_of(with_deep) == maps_of(study(TOWNS + CATALOG + "end_year = 2020\n" + ZONES + QUICK))).all()


@pytest.mark.parametrize("sources", ["", ZONES])
def test_deep_events_count_under_an_equation_that_holds_for_them(study, sources):
    made = study(TOWNS + CATALOG + sources + QUICK + DEEP_LAW, events=(EVENTS, HINDU_KUSH))
    (deep,) = [source for source in made.tree.sources if source.region == "deep"]
    assert deep.depths.km == (210,)
    assert "deep_left_out" not in codes(made.notes)
    added = maps_of(made) - maps_of(study(TOWNS + CATALOG + sources + QUICK))
    assert (added > 0).all()
    assert (added[:, 0] > 0.05).all()


def test_a_site_gets_the_same_whatever_other_sites_the_study_has(study):
    grid = "[grid]\nwest = 60\neast = 72\nsouth = 36\nnorth = 43\nstep_deg = 1\n"
    on_grid = run_study(study(TOWNS + grid + CATALOG + ZONES + QUICK)).at_towns["intensity"].maps
    assert (on_grid == maps_of(study(TOWNS + CATALOG + ZONES + QUICK))).all()


def test_a_whole_study_moved_across_180_is_unchanged(study):
    shift = 113.25
    towns = TOWNS.replace("66.7", f"{66.7 + shift}").replace("68.2", f"{68.2 + shift - 360}")
    zone = shapely.transform(SQUARE, lambda xy: np.column_stack([wrap_longitude(xy[:, 0] + shift), xy[:, 1]]))
    moved = study(
        towns + CATALOG + ZONES + QUICK, zone, events=[replace(EVENTS, lon=wrap_longitude(EVENTS.lon + shift))]
    )
    assert maps_of(moved) == pytest.approx(maps_of(study(TOWNS + CATALOG + ZONES + QUICK)), abs=1e-6)


MISTAKES = {
    "[hazard]\ntruncation_sigm = 3": r"(?s)key hazard.truncation_sigm: there is no such key.*mean 'truncation_sigma'",
    "[hazzard]": r"(?s)key hazzard.*mean 'hazard'",
    ZONES + "backround = true": r"(?s)key sources\[1\].backround.*mean 'background'",
    '[[sources]]\nkind = "zones"': r"key sources\[1\].file: this key is missing",
    '[[sources]]\nkind = "faults"\nfile = "f.shp"\nconfidence = "A-C"': "letters from A to D",
    '[[sources]]\nkind = "zone"': "there is no kind 'zone'",
    '[sources]\nkind = "zones"': "double brackets",
    ZONES.replace("zones.geojson", "absent.shp"): r"key sources\[1\].file: there is no file 'absent.shp'",
    ZONES.replace("zones.geojson", "data\\zones.shp"): "forward slashes",
    ZONES.replace("zones.geojson", "data\\new.shp"): "forward slashes",
    ZONES + 'weight = 0.5\n[[sources]]\nkind = "smoothed"\nweight = 0.6': r"sum to 1\.1, not 1: Zones = 0\.5, Smoothed",
    "[depths]\nkm = [10, 20]\nweights = [0.5, 0.4]": r"key depths: the weights sum to 0\.9",
    "[depths]\nkm = [10, 20]": "2 depths and 1 weight",
    "[depths]\nkm = [200]": "valid down to 70 km",
    "deep_km = 300": "key catalog.deep_km",
    '[[equations]]\nname = "bindi"': "Did you mean 'bindi2011'",
    '[[equations]]\nname = "bindi2011"\nweight = 0.95': r"bindi2011 = 0\.95",
    DEEP_LAW.replace("max_depth_km = 300", ""): "max_depth_km",
    "[hazard]\npoes = [0.9, 0.95]": "probabilities of exceedance",
    '[hazard]\nmeasures = ["PGD"]': "PGD is not supported",
    '[hazard]\nmeasures = ["SA(8)"]': r"ground_motion\[7\]: AB06 does not predict SA\(8",
    '[[equations]]\nname = "CY14"': "CY14 does not predict intensity",
    '[[ground_motion]]\nname = "CY14"\nregion = "stabel"': "region 'stabel', which no outline",
    '[[regions]]\nname = "craton"\noutline = [[60, 30], [70, 30], [70, 45]]': "'craton' has no models",
    '[soil]\nvs30_m_s = 0.76\n[hazard]\nmeasures = ["PGA"]': "key soil: vs30_m_s is 0.76",
    '[soil]\nvs30_m_s = 760\ncategory = "I"\n[hazard]\nmeasures = ["PGA"]': "Keep one",
    '[[sources]]\nkind = "faults"\nfile = "zones.geojson"': "Polygon, not a line",
    '[[sources]]\nkind = "faults"\nfile = "sheets/*.shp"': "no file 'sheets",
    "[hazard]\nquantiles = [16, 84]": "a quantile is 16",
    "[hazard]\npoes = [10, 2]": "write 0.1",
    '[hazard]\ntime_span_years = "fifty"': "key hazard.time_span_years: it cannot be 'fifty'",
    "[hazard]\ntime_span_years = 50,0": "line 7",
    "[hazard]\nmax_distance_km = nan": "key hazard.max_distance_km: it cannot be 'nan'",
    "[hazard.levels]\nintensity = [7, 6]": "do not increase",
    "[grid]\nwest = 64\neast = 69\nsouth = 37\nnorth = 41\nstep_deg = 0.0001": "key grid: .* limit",
    "[grid]\nwest = 64\neast = 69\nsouth = 41\nnorth = 37\nstep_deg = 1": "north .* below south",
    "[grid]\nwest = 37\neast = 41\nsouth = 64\nnorth = 69\nstep_deg = 1": "swapped",
    "bounds = { west = 0, east = 1, south = 0, north = 1 }": "no event lies within bounds",
    'columns = { longitude = "x" }': "which is not a field",
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_told_with_its_place_and_remedy(study, mistake):
    with pytest.raises(InputError, match=MISTAKES[mistake]) as caught:
        study(TOWNS + CATALOG + mistake + "\n")
    assert caught.value.file is not None
    assert caught.value.remedy


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 2\n" + TOWNS + CATALOG, "reads format 1"),
        (CATALOG, "names no places"),
        (TOWNS, "needs a catalogue"),
        (TOWNS + ZONES, r"zones.geojson, zone '#1': it lacks a rate"),
        (TOWNS + CATALOG.replace("from_year", "year"), r"(?s)key catalog.completeness\[1\].year.*from_year"),
        (TOWNS + CATALOG.replace("4.0", "7.5"), "too few mainshocks to fit b"),
    ],
)
def test_mistakes_in_the_whole(study, text, cause):
    with pytest.raises(InputError, match=cause):
        study(text)


def test_the_real_regional_catalogue_and_projected_zones(shared, tmp_path):
    data = shared.as_posix() + "/data"
    text = f"""[grid]\nwest = 64\neast = 72\nsouth = 37\nnorth = 42\nstep_deg = 0.5
[catalog]\nfile = "{data}/catalogs/uzbekistan_regional_2019_2023.csv"\nmagnitude_scale = "ML"
[[sources]]\nkind = "zones"\nfile = "{data}/faults/source_zones/uz_seismogenic_zones.shp"
columns = {{ name = "seysmogen_" }}
"""
    result = run_study(load_study(write(tmp_path / "study.toml", text)))
    assert {"short_catalogue", "deep_left_out", "rows_repeated", "reprojected", "background"} <= codes(result.notes)
    assert note_called("rows_repeated", result.notes).values["count"] >= 39
    assert len(result.study.source_models[0].fits) == 36
    maps = result.at_sites["intensity"].maps
    assert ((maps > 4) & (maps < 10)).all()


def test_a_zones_magnitude_in_another_scale_is_refused(study):
    zone = (SQUARE, {"Mmax_MLH": 7.7})
    with pytest.raises(InputError, match="in MLH, but would be read as Mw"):
        study(TOWNS + CATALOG + ZONES, zone)
    made = study(TOWNS + CATALOG + ZONES + '[magnitudes]\nscale = "Ms"\n', zone)
    assert made.tree.branches[0].sources[0].distribution.mmax == 7.7


def test_attributes_cut_short_are_read_and_likely_ones_are_warned_of(study):
    made = study(TOWNS + CATALOG + ZONES, (SQUARE, {"mmax_tecto": 8.8, "A10": 0.1, "area": 5}))
    assert made.tree.branches[0].sources[0].distribution.mmax == 8.8
    assert note_called("attributes_like_parameters", made.notes).values["attributes"] == "A10"


def test_labelled_aftershocks_and_a_historical_catalogue_are_warned_of(tmp_path):
    sizes = 6.45 - np.log10(1 - (np.arange(40) * 17 % 40 + 0.5) / 40)
    rows = [
        f"{1000 + 20 * n},66.5,{39 + n / 40},{size:.1f},{'main' if n else 'after'}shock" for n, size in enumerate(sizes)
    ]
    write(tmp_path / "events.csv", "\n".join(["year,lon,lat,Mw,role", *rows]))
    text = TOWNS + CATALOG.replace("1900, magnitude = 4.0", "1000, magnitude = 6.5")
    notes = load_study(write(tmp_path / "study.toml", text)).notes
    assert note_called("aftershocks_counted", notes).values["count"] == 1
    # Aki's error of b, b / sqrt(n), over two units of magnitude.
    assert note_called("small_events_extrapolated", notes).values["factor"] == pytest.approx(
        10 ** (2 / 40**0.5), rel=0.1
    )
    stated = load_study(write(tmp_path / "study.toml", text + "[magnitudes]\nregional_b = 1.0\n"))
    assert "small_events_extrapolated" not in codes(stated.notes)


def test_a_second_mmax_is_named(study):
    made = study(TOWNS + CATALOG + ZONES, (SQUARE, {"Mmax": 7.7, "Mmax_2": 7.9}))
    assert note_called("attributes_like_parameters", made.notes).values["attributes"] == "Mmax_2"
