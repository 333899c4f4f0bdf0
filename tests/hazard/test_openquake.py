"""OpenQuake jobs, against OpenQuake 3.26.2's own results and against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from isoseist.core import InputError
from isoseist.core.fingerprint import fingerprint
from isoseist.hazard import load_study, run_study

from support.builders import codes, write
from support.jobs import area_source, branch_set, nrml, point_source, source_model, write_job
from support.judge import haversine_km
from verification.jobs import openquake_curves

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def hazard_of(path):
    return run_study(load_study(path)).at_sites["intensity"]


@pytest.mark.parametrize("name", ["intensity", "pga"])
def test_the_timed_job_runs_at_the_settings_that_pass_the_check(name):
    whole, check = (load_study(BENCHMARKS / name / job) for job in ("job.ini", "check.ini"))
    assert (whole.sites.grid.columns, whole.sites.grid.rows) == (56, 46)
    assert fingerprint((whole.tree, whole.calculation, whole.levels)) == fingerprint(
        (check.tree, check.calculation, check.levels)
    )
    soils = (study.sites.soil and study.sites.soil.take(np.array([0])) for study in (whole, check))
    assert len(set(map(fingerprint, soils))) == 1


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
        ({"sites": "67 40 67.3 40.2"}, "commas"),
        ({"gsim": "BindiEtAl2011Repi"}, "both gsim"),
        ({"shift_hypo": "true"}, "shift_hypo"),
        ({"use_rates": "yes please"}, "true or false"),
        ({"minimum_magnitude": 7.5}, "every magnitude"),
        ({"sources": point_source(lat="40 68 41")}, "2 points"),
        ({"sources": point_source().replace("</pointGeometry>", "<dip>5</dip></pointGeometry>")}, "<dip>"),
        ({"more_sets": [branch_set("extendModel", {"sources.xml": 1})]}, "twice"),
        ({"sites_csv": "x.csv"}, "sites, sites_csv"),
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
        ({"sources": point_source(scaling="StrasserInterface")}, "StrasserInterface"),
        ({"models": {"ChiouYoungs2014": 1}}, "ChiouYoungs2014 does not predict intensity"),
        ({"more_sets": [branch_set("bGRRelative", {"0.1": 1}, 'applyToSources="nobody"')]}, "nobody"),
        ({"more_sets": [branch_set("bGRRelative", {"0.1": 1}, 'applyToBranches="b9"')]}, "b9"),
        ({"more_sets": [branch_set("maxMagGRRelative", {"-3": 1})]}, "not above Mmin"),
        ({"more_sets": [branch_set("bGRRelative", {"0.1": 0.5, "0.2": 0.5})] * 13}, "limit"),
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


def laws(job):
    return [[source.distribution for source in branch.sources] for branch in load_study(job).tree.branches]


def test_branches_on_a_b_and_mmax_pick_their_sources_and_parents(tmp_path):
    sets = [
        branch_set("abGRAbsolute", {"3 0.9": 0.3, "3.5 1.1": 0.7}, 'applyToSources="p"'),
        branch_set(
            "maxMagGRAbsolute", {"6.5": 0.5, "7.5": 0.5}, 'applyToBranches="abGRAbsolute1" applyToSourceType="area"'
        ),
    ]
    job = write_job(tmp_path, point_source() + area_source(), more_sets=sets)
    found = [[(round(law.a, 9), law.b, law.mmax) for law in branch] for branch in laws(job)]
    assert found == [[(3, 0.9, 7), (4, 1, 7)], [(3.5, 1.1, 7), (4, 1, 6.5)], [(3.5, 1.1, 7), (4, 1, 7.5)]]
    assert [branch.weight for branch in load_study(job).tree.branches] == pytest.approx([0.3, 0.35, 0.35])


@pytest.mark.parametrize("kind", ["bGRRelative", "maxMagGRRelative"])
def test_relative_branches_keep_the_moment_rate(tmp_path, kind):
    (same,), (changed,) = laws(write_job(tmp_path, more_sets=[branch_set(kind, {"0": 0.5, "+0.2": 0.5})]))
    assert changed.b + changed.mmax == pytest.approx(same.b + same.mmax + 0.2)
    assert changed.moment_rate_n_m() == pytest.approx(same.moment_rate_n_m())


def test_youngs_coppersmith_by_its_rate_or_its_moment(tmp_path):
    element = '<YoungsCoppersmithMFD minMag="5" bValue="1" binWidth="0.1" characteristicMag="7" {}/>'
    ((by_rate,),) = laws(write_job(tmp_path, point_source(mfd=element.format('characteristicRate="0.005"'))))
    ((by_moment,),) = laws(write_job(tmp_path, point_source(mfd=element.format('totalMomentRate="1e17"'))))
    assert (by_rate.mmax, by_rate.cumulative_rate_from(6.75)) == pytest.approx((7.25, 0.005))
    assert by_moment.moment_rate_n_m() == pytest.approx(1e17)


def test_a_multi_point_source_is_its_points(tmp_path):
    rates = '<incrementalMFD minMag="6" binWidth="0.2"><occurRates>{}</occurRates></incrementalMFD>'
    apart = point_source(67, 40, rates.format("0.01 0.002")) + point_source(67.5, 40.1, rates.format("0.03"))
    expected = hazard_of(write_job(tmp_path, apart)).curves
    multi = (
        point_source(mfd="MFD")
        .replace("pointSource", "multiPointSource")
        .replace("pointGeometry", "multiPointGeometry")
        .replace("<gml:Point><gml:pos>67.0 40.0</gml:pos></gml:Point>", "<gml:posList>67 40 67.5 40.1</gml:posList>")
        .replace(
            "MFD",
            '<multiMFD kind="incrementalMFD" size="2"><bin_width>0.2</bin_width><min_mag>6</min_mag>'
            "<occurRates>0.01 0.002 0.03</occurRates><lengths>2 1</lengths></multiMFD>",
        )
    )
    assert hazard_of(write_job(tmp_path, multi)).curves == pytest.approx(expected)


def test_a_site_model_gives_each_site_its_own_soil(tmp_path):
    common = {"models": {"ChiouYoungs2014": 1}, "intensity_measure_types_and_levels": '{"SA(1)": logscale(0.01, 1, 5)}'}

    def curves(**parameters):
        return run_study(load_study(write_job(tmp_path, **common, **parameters))).at_sites["SA(1.0)"].curves

    write(tmp_path / "soil.csv", "lon,lat,vs30,z1pt0,vs30measured\n67.0,40.0,250,600,1\n67.3,40.2,900,-999,0\n")
    own = curves(sites=None, site_model_file="soil.csv")
    soft = curves(reference_vs30_value=250, reference_depth_to_1pt0km_per_sec=600, reference_vs30_type="measured")
    assert own == pytest.approx(np.array([soft[0], curves(reference_vs30_value=900)[1]]))
    assert curves(sites="67.3 40.2", site_model_file="soil.csv")[0] == pytest.approx(own[1])
    write(tmp_path / "vs30.csv", "name,lon,lat,vs30\nZ1,67.0,40.0,250\nunmeasured,67.3,40.2,250\n")
    lacking = curves(site_model_file="vs30.csv", reference_depth_to_1pt0km_per_sec=600, reference_vs30_type="measured")
    assert lacking == pytest.approx(soft)
    site = '<site lon="67.0" lat="40.0" vs30="250" vs30Type="measured" z1pt0="600" z2pt5="2"/>'
    write(tmp_path / "soil.xml", nrml(f"<siteModel>{site}</siteModel>"))
    assert curves(site_model_file="soil.xml") == pytest.approx(soft)
    with pytest.raises(InputError, match="reference_vs30_value"):
        curves()


def test_the_multi_fault_source_is_refused_by_name(shared):
    with pytest.raises(InputError, match=r"geometryModel|multiFaultSource"):
        load_study(shared / "data" / "nrml" / "cea24_fault_fragment" / "job_pga.ini")


def test_an_option_of_a_model_is_not_passed_over(tmp_path):
    job, tree = write_job(tmp_path), tmp_path / "model_tree.xml"
    write(tree, tree.read_text("utf-8").replace("<uncertaintyModel>", '<uncertaintyModel sigma_mu_epsilon="1">'))
    with pytest.raises(InputError, match="sigma_mu_epsilon"):
        load_study(job)
