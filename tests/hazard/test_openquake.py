"""OpenQuake jobs, against OpenQuake 3.26.2's own results and against closed forms."""

import shutil

import numpy as np
import pytest
from scipy import stats

from isoseist.core import InputError
from isoseist.hazard import load_study, run_study

from support.builders import codes, write
from support.jobs import area_source, branch_set, nrml, point_source, source_model, write_job
from support.judge import haversine_km, level_of, openquake_curves


def hazard_of(path):
    return run_study(load_study(path)).at_sites["intensity"]


def test_the_benchmark_check_within_two_hundredths_of_a_degree(shared):
    folder = shared / "benchmark" / "intensity"
    lon, lat, levels, expected = openquake_curves(folder / "check_expected.csv")
    hazard = hazard_of(folder / "check.ini")
    assert (hazard.sites.lon.tolist(), hazard.sites.lat.tolist()) == (lon.tolist(), lat.tolist())
    for column, poe in ((0, 0.1), (2, 0.02)):
        assert level_of(poe, levels, hazard.curves) == pytest.approx(level_of(poe, levels, expected), abs=0.02)
        assert hazard.maps[:, column] == pytest.approx(level_of(poe, levels, expected), abs=0.02)


def test_the_timed_job_runs_at_the_settings_that_pass_the_check(shared):
    folder = shared / "benchmark" / "intensity"
    whole, check = hazard_of(folder / "job.ini"), hazard_of(folder / "check.ini")
    assert (whole.sites.grid.columns, whole.sites.grid.rows) == (56, 46)
    for lon, lat, curve in zip(check.sites.lon, check.sites.lat, check.curves, strict=True):
        assert (whole.curves[(whole.sites.lon == lon) & (whole.sites.lat == lat)] == curve).all()


@pytest.mark.parametrize(("branch", "model"), [(0, "BindiEtAl2011Repi"), (1, "BindiEtAl2011RepiFixedH")])
def test_openquakes_point_source_across_180(shared, tmp_path, branch, model):
    folder = shutil.copytree(shared / "data" / "nrml" / "point", tmp_path / "point", copy_function=shutil.copyfile)
    text = (
        (folder / "job_intensity.ini")
        .read_text()
        .replace("gsim_logic_tree_file = gmpe_intensity.xml", f"gsim = {model}")
    )
    *_, expected = openquake_curves(folder / "expected_intensity" / f"hazard_curve-rlz-00{branch}-MMI.csv")
    assert hazard_of(write(folder / "job_intensity.ini", text)).curves == pytest.approx(expected, rel=2e-3, abs=1e-7)


def test_a_region_is_gridded_as_openquake_grids_it(shared, tmp_path):
    lon, lat, *_ = openquake_curves(
        shared / "data" / "nrml" / "area" / "expected_published" / "hazard_curve-mean-PGA.csv"
    )
    job = write_job(tmp_path, sites=None, region="-1.0 -1.5, -1.0 0.7, 1.0 0.7, 1.0 -1.5", region_grid_spacing=10)
    sites = load_study(job).sites
    assert max(sites.nearest_km(*place) for place in zip(lon, lat, strict=True)) < 0.05


def test_magnitudes_go_to_the_model_unconverted(tmp_path):
    single = '<incrementalMFD minMag="5.5" binWidth="0.1"><occurRates>0.02</occurRates></incrementalMFD>'
    hazard = hazard_of(write_job(tmp_path, point_source(mfd=single)))
    r = np.hypot(haversine_km(67, 40, hazard.sites.lon, hazard.sites.lat), 15)[:, None]
    mean = 0.898 * 5.5 + 1.215 - 1.809 * np.log10(r / 15) - 0.003447 * (r - 15)
    assert hazard.curves == pytest.approx(-np.expm1(-stats.truncnorm.sf(hazard.levels, -3, 3, mean, 0.737)), rel=1e-3)


def test_other_ways_to_write_the_same_job(tmp_path):
    expected = hazard_of(write_job(tmp_path, area_source())).curves
    write(tmp_path / "sites.csv", "67.0,40.0\n67.3,40.2\n")
    job = write_job(
        tmp_path,
        sites=None,
        sites_csv="sites.csv",
        source_model_logic_tree_file=None,
        source_model_file="old.xml",
        gsim_logic_tree_file=None,
        gsim="[BindiEtAl2011Repi]",
        maximum_distance="{'Crust': 300, 'default': 10}",
        intensity_measure_types_and_levels="{'MMI':\n  linscale(4, 9, 6)}  # degrees",
    )
    old = area_source("66 41 68 41 68 39 66 39 66 41").replace('name="area"', 'tectonicRegion="Crust"')
    write(tmp_path / "old.xml", nrml(f"<sourceModel>{old}</sourceModel>", "0.4"))
    assert hazard_of(job).curves == pytest.approx(expected)


def test_minimum_magnitude_drops_the_bins_below_it(tmp_path):
    cut = hazard_of(write_job(tmp_path, minimum_magnitude=6)).curves
    from_six = point_source().replace('minMag="5"', 'minMag="6"')
    assert cut == pytest.approx(hazard_of(write_job(tmp_path, from_six)).curves)


def test_what_differs_from_openquake_or_is_extrapolated_is_said(tmp_path):
    deep = point_source(depth=200).replace('maxMag="7"', 'maxMag="7.04"')
    job = write_job(tmp_path, deep, individual_rlzs="true", number_of_logic_tree_samples=5, random_seed=1)
    result = run_study(load_study(job))
    assert {"beyond_depth_range", "job_outputs_unsupported"} <= codes(result.warnings)
    assert {"job_limits_kept", "job_enumerated", "job_keys_unused"} <= codes(result.notes)


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"calculation_mode": "event_based"}, "event_based"),
        ({"intensity_measure_types_and_levels": '{"MMI": [5], "IA": [0.1]}'}, "IA"),
        ({"intensity_measure_types_and_levels": '{"MMI": __import__("os")}'}, "cannot be read"),
        ({"amplification_csv": "a.csv"}, "amplification_csv"),
        ({"truncation_level": None}, "truncation_level"),
        ({"maximum_distance": "[(5, 100), (7, 300)]"}, "maximum_distance"),
        ({"sites": "67"}, "key sites"),
        ({"sites_csv": "x.csv"}, "sites and sites_csv"),
        ({"models": {"ZhaoEtAl2006Asc": 1}}, "ZhaoEtAl2006Asc"),
        ({"models": {"[BindiEtAl2011Repi]\nfoo = 1": 1}}, "foo"),
        ({"models": {"BindiEtAl2011Repi": 0.5, "BindiEtAl2011RepiFixedH": 0.4}}, "sum to 0.9"),
        ({"sources": '<kiteFaultSource id="k"/>'}, "kiteFaultSource"),
        ({"sources": point_source(mfd="<taperedGutenbergRichterMFD/>")}, "taperedGutenbergRichterMFD"),
        (
            {"sources": area_source("66 39 68 41 68 39 66 41", name="bow")},
            "'bow'.*crosses itself at longitude 67",
        ),
        ({"sources": point_source().replace('aValue="4"', 'aValue="4,0"')}, "line 4.*aValue"),
        ({"more_sets": [branch_set("simpleFaultDipRelative", {"5": 1})]}, "simpleFaultDipRelative"),
    ],
)
def test_the_unsupported_and_the_wrong_are_refused_by_name(tmp_path, changes, name):
    with pytest.raises(InputError, match=name) as caught:
        load_study(write_job(tmp_path, **changes))
    assert caught.value.file is not None


@pytest.mark.parametrize(
    ("group", "name"),
    [('tectonicRegion="Crust" src_interdep="mutex"', "mutex"), ('tectonicRegion="Slab"', "'Slab'")],
)
def test_unsupported_groups(tmp_path, group, name):
    job = write_job(tmp_path)
    write(tmp_path / "sources.xml", source_model(point_source(), group))
    with pytest.raises(InputError, match=name):
        load_study(job)
