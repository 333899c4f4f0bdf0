"""Keys and columns of a job that change OpenQuake's result, and values in the wrong unit. Numbers are OpenQuake's."""

import shutil
from pathlib import Path

import pytest

from isoseist.core import InputError
from isoseist.hazard import load_study, run_study
from isoseist.hazard.openquake import ini, plausible

from support.builders import codes, note_called, write
from support.jobs import area_source, branch_set, logic_tree, nrml, point_source, source_model, write_job

CASES = Path(__file__).parent / "cases"
ROOT = Path(__file__).parents[2]
WITH_SOIL = {
    "models": {"ChiouYoungs2014": 1},
    "intensity_measure_types_and_levels": '{"PGA": [0.05, 0.2]}',
    "reference_vs30_value": 400,
}


def changed_case(tmp_path, name, old="", new=""):
    job = shutil.copytree(CASES / name, tmp_path / name, dirs_exist_ok=True) / "job.ini"
    write(job, job.read_text("utf-8").replace(old, new))
    return job


def curve_of(job):
    return run_study(load_study(job)).at_sites["PGA"].curves[0]


def warnings_of(job):
    return [note for note in load_study(job).notes if note.kind == "warning"]


@pytest.mark.parametrize(
    ("value", "expected"), [("true", [0.8694, 0.6809, 0.3166, 0.0589]), ("False", [0.6423, 0.5311, 0.2832, 0.0578])]
)
def test_use_rates(tmp_path, value, expected):
    assert curve_of(changed_case(tmp_path, "use_rates", "= true", f"= {value}")) == pytest.approx(expected, rel=0.005)


def test_use_rates_with_two_models_and_quantiles(tmp_path):
    job = changed_case(tmp_path, "use_rates", "gsim = ChiouYoungs2014", "gsim_logic_tree_file = g.xml\nquantiles = 0.7")
    models = {"ChiouYoungs2014": 0.7, "AtkinsonBoore2006": 0.3}
    write(job.with_name("g.xml"), logic_tree(branch_set("gmpeModel", models, 'applyToTectonicRegionType="*"')))
    result = run_study(load_study(job))
    hazard = result.at_sites["PGA"]
    assert hazard.curves[0] == pytest.approx([0.8704, 0.6814, 0.3194, 0.0640], rel=0.005)
    assert hazard.quantiles[0.7].curves[0] == pytest.approx([0.8973, 0.7209, 0.3470, 0.0669], rel=0.005)
    assert codes(result.notes) & {"poisson", "poisson_mean_rate"} == {"poisson_mean_rate"}


def test_the_case_of_a_site_at_depth_is_refused():
    with pytest.raises(InputError, match=r"x\.csv, row 2.*depth"):
        load_study(CASES / "site_depth" / "job.ini")


def site_xml(attributes):
    return nrml(f'<siteModel><site lon="67" lat="40" vs30="400" {attributes}/></siteModel>')


WAYS_TO_GIVE_A_DEPTH = [
    ("sites", None, "67 40 0, 67.3 40.2 {}"),
    ("sites_csv", "s.csv", "67,40,0\n67.3,40.2,{}\n"),
    ("sites_csv", "s.csv", "lon,lat,depth\n67,40,{}\n"),
    ("sites_csv", "s.csv", "Depth, km;lat;lon\n{};40;67\n"),
    ("site_model_file", "s.csv", "lon,lat,depth,vs30\n67,40,{},400\n"),
    ("site_model_file", "s.xml", site_xml('depth="{}"')),
]


@pytest.mark.parametrize(("key", "name", "text"), WAYS_TO_GIVE_A_DEPTH)
def test_only_a_depth_of_zero_is_accepted(tmp_path, key, name, text):
    def job(depth):
        if name:
            write(tmp_path / name, text.format(depth))
        return write_job(tmp_path, **{"sites": None, key: name or text.format(depth)})

    assert warnings_of(job("0.0")) == []
    for depth in (5, -1.2):
        with pytest.raises(InputError, match="only at depth 0"):
            load_study(job(depth))


def test_a_site_model_that_only_lends_soil_may_have_depths(tmp_path):
    write(tmp_path / "s.xml", site_xml('depth="2" backarc="false" z1pt="300"'))
    warnings = warnings_of(write_job(tmp_path, site_model_file="s.xml", **WITH_SOIL))
    assert note_called("site_attributes_unused", warnings).values["attributes"] == "z1pt"


def test_a_vs30_without_a_type_in_xml_is_inferred(tmp_path):
    write(tmp_path / "s.xml", site_xml(""))
    job = write_job(tmp_path, sites=None, site_model_file="s.xml", reference_vs30_type="measured", **WITH_SOIL)
    assert load_study(job).sites.soil.vs30_measured.tolist() == [0]


def test_the_options_of_tables_serve_a_jobs_sites(tmp_path):
    (tmp_path / "s.csv").write_bytes("name,lon,lat,V\nЖ,67.1,40.2,250\n".encode("cp866"))
    job = write_job(tmp_path, sites=None, site_model_file="s.csv", **WITH_SOIL)
    sites = load_study(job, encoding="cp866", columns={"vs30_m_s": "V"}).sites
    assert (sites.names, sites.soil.vs30_m_s.tolist()) == (("Ж",), [250])
    assert "table_options_unused" in codes(load_study(write_job(tmp_path), sheet="A").notes)


def test_columns_without_a_header_are_not_dropped(tmp_path):
    write(tmp_path / "s.csv", "67,40,0,250\n")
    with pytest.raises(InputError, match="without a header"):
        load_study(write_job(tmp_path, sites=None, sites_csv="s.csv"))


@pytest.mark.parametrize(("vs30", "expected"), [(250, {"job_soil_of_sites"}), (400, set())])
def test_soil_that_openquake_would_override_is_used_and_named(tmp_path, vs30, expected):
    write(tmp_path / "s.csv", f"lon,lat,vs30\n67,40,{vs30}\n")
    job = write_job(tmp_path, sites=None, sites_csv="s.csv", **WITH_SOIL)
    assert load_study(job).sites.soil.vs30_m_s.tolist() == [vs30]
    assert codes(warnings_of(job)) == expected


def test_a_minimum_magnitude_on_a_bin_keeps_it_with_a_warning(tmp_path):
    assert codes(warnings_of(CASES / "minimum_magnitude" / "job.ini")) == {"job_minimum_on_bin"}
    for minimum, expected in (("5.5", 0.359), ("5.55", 0.359), ("5.6", 0.301)):
        job = changed_case(tmp_path, "minimum_magnitude", "5.55", minimum)
        assert curve_of(job)[0] == pytest.approx(expected, rel=0.005)
    assert warnings_of(job) == []


@pytest.mark.parametrize(
    ("written", "lowest", "expected"),
    [
        ("{'Crust': 6, 'Slab': 6.5}", [6.05, 6.55], set()),
        ("{'Slab': 6.5, 'default': 5.5}", [5.55, 6.55], set()),
        ("{'Slab': 6.5}", [6.55, 6.55], set()),
        ("{'Slab': 7, 'Crust': 0}", [5.05, None], set()),
        ("{'Slabs': 6.5, 'default': 5.5}", [5.55, 5.55], {"job_region_unknown"}),
    ],
)
def test_minimum_magnitude_by_region(tmp_path, written, lowest, expected):
    job = write_job(tmp_path, minimum_magnitude=written, gsim_logic_tree_file=None, gsim="BindiEtAl2011Repi")
    slab = f'</sourceGroup><sourceGroup tectonicRegion="Slab">{point_source(name="q")}'
    write(tmp_path / "sources.xml", source_model(point_source() + slab))
    result = run_study(load_study(job))
    found = [min(source.distribution.binned(0.1).magnitudes, default=None) for source in result.study.tree.sources]
    assert found == lowest
    assert codes(warnings_of(job)) == expected


def test_a_hole_is_kept_and_named():
    assert codes(warnings_of(CASES / "hole" / "job.ini")) == {"job_holes_kept"}


def test_a_complex_fault_has_openquakes_default_mesh(tmp_path):
    study = load_study(changed_case(tmp_path, "tapered", "complex_fault_mesh_spacing = 2\n"))
    assert study.tree.sources[0].floating.cell_km == 5
    assert "job_faults_uneven" in codes(study.notes)


@pytest.mark.parametrize(("km", "expected"), [("0", {"job_ruptures_not_collapsed"}), ("{'default': 50}", set())])
def test_a_short_pointsource_distance_is_named(tmp_path, km, expected):
    two = '<hypoDepth probability="0.5" depth="5"/><hypoDepth probability="0.5" depth="25"/>'
    source = point_source().replace('<hypoDepth probability="1" depth="15"/>', two)
    assert codes(warnings_of(write_job(tmp_path, source, pointsource_distance=km))) == expected


def test_every_key_without_effect_is_documented():
    page = (ROOT / "docs" / "openquake.md").read_text("utf-8")
    assert [key for key in ini._WITHOUT_EFFECT if f"`{key}`" not in page] == []


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"investigation_time": 475}, "investigation_time is 475"),
        ({"investigation_time": 1, "poes": "0.1 0.02"}, "meant for 50 years"),
        ({"maximum_distance": "{'Crust': 3}"}, "degrees"),
        ({"truncation_level": 0.3}, "truncation_level is 0.3"),
        ({"width_of_mfd_bin": 1}, "width_of_mfd_bin is 1"),
        ({"minimum_magnitude": 1}, "minimum_magnitude is 1"),
        ({"poes": 0.9}, "poes is 0.9"),
        ({"sites": None, "region": "67 40, 67.02 40, 67 40.02", "region_grid_spacing": 0.1}, "degrees"),
        ({"intensity_measure_types_and_levels": '{"PGA": [50, 100, 400]}'}, "cm/s²"),
        ({"reference_depth_to_1pt0km_per_sec": 0.3}, "meant as km, write 300"),
        ({"reference_depth_to_2pt5km_per_sec": 25}, "reference_depth_to_2pt5km_per_sec is 25"),
        ({"sources": area_source().replace('aValue="4"', 'aValue="8"')}, "implausibly high rate"),
        ({"sources": area_source().replace('aValue="4" bValue="1"', 'aValue="1" bValue="0.45"')}, "γ"),
        ({"sources": point_source().replace('dip="90"', 'dip="1.2"')}, "radians"),
    ],
)
def test_implausible_values_get_one_warning(tmp_path, changes, advice):
    (warning,) = warnings_of(write_job(tmp_path, **WITH_SOIL | changes))
    assert advice in str(warning)


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("maximum_distance", 300_000, "write 300"),
        ("poes", "10 2", "percent"),
        ("reference_vs30_value", 0.76, "write 760"),
        ("reference_depth_to_2pt5km_per_sec", 2000, "write 2"),
        ("rupture_mesh_spacing", 2000, "write 2"),
    ],
)
def test_a_refused_value_names_its_key_and_the_likely_unit(tmp_path, key, value, advice):
    with pytest.raises(InputError, match=f"(?s)key {key}.*{advice}"):
        load_study(write_job(tmp_path, **WITH_SOIL | {key: value}))


def test_every_number_that_is_read_has_a_range(tmp_path, monkeypatch):
    read, numbers = {"maximum_distance", "minimum_magnitude"}, ini.JobFile.numbers
    monkeypatch.setattr(ini.JobFile, "numbers", lambda job, key: read.add(key) or numbers(job, key))
    more = {"quantiles": 0.5, "poes": 0.1, "rupture_mesh_spacing": 2, "number_of_logic_tree_samples": 0}
    more |= {"reference_depth_to_1pt0km_per_sec": -999, "reference_depth_to_2pt5km_per_sec": -999}
    job = write_job(tmp_path, sites=None, region="67 40, 68 40, 67 41", region_grid_spacing=50, **WITH_SOIL, **more)
    assert warnings_of(job) == []
    assert read - set(plausible.RANGES) == {"number_of_logic_tree_samples"}


@pytest.mark.parametrize("name", ["intensity", "pga"])
def test_the_benchmarks_get_no_warning(name):
    assert warnings_of(ROOT / "benchmarks" / name / "check.ini") == []
