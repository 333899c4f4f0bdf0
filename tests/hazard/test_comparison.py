"""Varying a study, and comparing maps."""

from dataclasses import replace

import numpy as np
import pytest

from isoseist.attenuation import Elliptical, FixedRatio, LinearEquation, PgaFromIntensity, get_model
from isoseist.core import INTENSITY, PGA, Grid, InputError, Sites, Soil
from isoseist.hazard import Calculation, ModelBranch, Study, compare_hazard, read_maps, run_study, vary_study
from isoseist.report import write_comparison, write_hazard
from isoseist.sources import IncrementalRates

from support.builders import LAW, PGA_LEVELS, area, codes, fault, hazard_of, tree_of
from verification.tables import read_rows

GRID = Sites.on_grid(Grid.covering(west=66, east=68, south=39, north=40.5, step_deg=0.5))
STUDY = Study(tree=tree_of(area()), sites=GRID, poes=[0.1, 0.02])


def test_a_law_half_a_degree_stronger_against_its_closed_form():
    stronger = LinearEquation(name="stronger", coefficients={"m": 1.32, "lg_r": -3.01, "constant": 4.05}, sigma=0.7)
    found = compare_hazard(vary_study(STUDY, laws=[get_model("artikov2020_blake"), stronger]))
    intensity, pga = found.differences[:2]
    assert (intensity.first, intensity.largest, intensity.mean) == (
        "artikov2020_blake",
        *[pytest.approx(-0.5, abs=1e-3)] * 2,
    )
    highest = found.maps["artikov2020_blake"]["intensity"][:, 0].max()
    assert pga.largest == pytest.approx(10 ** (0.4 * highest - 0.755) * (1 - 10**0.2), rel=2e-3)


@pytest.mark.parametrize(
    ("vary", "value", "source"),
    [
        ("depth", 25, area(depth_km=25)),
        ("b", 0.1, area(distribution=replace(LAW, b=1.1))),
        ("mmax", 0.4, area(distribution=LAW.from_a(4.0, 1.0, 4.5, 7.6))),
    ],
)
def test_a_variant_is_the_study_written_that_way(vary, value, source):
    varied, as_given = vary_study(STUDY, vary, values=[value]).values()
    assert run_study(varied).at_sites["intensity"].maps == pytest.approx(hazard_of(tree_of(source), GRID).maps)
    assert as_given.tree is STUDY.tree


def with_pga(law, motion, measures=(INTENSITY, PGA)):
    tree = replace(tree_of(area(azimuth_deg=80)), models={"crust": [ModelBranch(law, 1), ModelBranch(motion, 1)]})
    levels = {measure: PGA_LEVELS if measure == PGA else STUDY.levels[INTENSITY] for measure in measures}
    return replace(STUDY, tree=tree, levels=levels, sites=replace(GRID, soil=Soil(450)))


@pytest.mark.parametrize("measures", [(INTENSITY, PGA), (PGA,)])
@pytest.mark.parametrize("vary", ["law", "ellipses"])
def test_pga_from_intensity_follows_what_is_varied(vary, measures):
    own, other = get_model("artikov2020_blake"), get_model("shebalin1968")
    shaped, expected = Elliptical(own, FixedRatio(2)), Elliptical(other, FixedRatio(2)) if vary == "law" else own
    variants = vary_study(with_pga(shaped, PgaFromIntensity(shaped), measures), vary, laws=[other] * (vary == "law"))
    varied = run_study(variants["shebalin1968" if vary == "law" else "circles"])
    written = run_study(with_pga(expected, PgaFromIntensity(expected), measures))
    assert varied.at_sites["PGA"].maps == pytest.approx(written.at_sites["PGA"].maps)


def test_a_measure_that_no_law_changes_is_named():
    law, motion = get_model("artikov2020_blake"), get_model("ASK14")
    for variant in vary_study(with_pga(law, motion), laws=[get_model("shebalin1968")]).values():
        assert (list(variant.levels), "measures_not_varied" in codes(variant.notes)) == ([INTENSITY], True)
    with pytest.raises(InputError, match="depends on a crustal intensity"):
        vary_study(with_pga(law, motion, [PGA]), laws=[law])


def test_a_fault_keeps_its_moment_and_what_cannot_vary_is_named():
    sources = fault(), area(distribution=IncrementalRates((6.0,), (0.01,)), name="table")
    varied = vary_study(replace(STUDY, tree=tree_of(*sources)), "mmax")["Mmax +0.3"]
    law = varied.tree.sources[0].distribution
    assert (law.mmax, law.moment_rate_n_m()) == pytest.approx((7.6, sources[0].distribution.moment_rate_n_m()))
    assert "sources_not_varied" in codes(varied.notes)


def test_stored_results_are_compared_where_they_meet(tmp_path):
    shifted = Sites.on_grid(Grid.covering(west=67, east=69, south=39, north=40.5, step_deg=0.5))
    other = replace(STUDY, sites=shifted, poes=[1 - 0.98**2], calculation=Calculation(time_span_years=100))
    for name, study in (("a", STUDY), ("b", other)):
        write_hazard(run_study(study), tmp_path / name, report=False)
    found = compare_hazard({name: read_maps(tmp_path / name) for name in "ab"})
    assert (len(found.sites), found.return_periods_years) == (12, pytest.approx([2475], abs=1))
    assert abs(found.differences[0].largest) < 1e-3
    assert "partly_compared" in codes(found.notes)
    with pytest.raises(InputError, match="no site in common"):
        compare_hazard({"a": read_maps(tmp_path / "a"), "far": replace(STUDY, sites=Sites([66.1], [39.1]))})


@pytest.mark.parametrize("sites", [GRID, Sites([66.1, 67.3, 100.0], [39.1, 39.9, 10.0])])
def test_the_folder(tmp_path, sites):
    found = compare_hazard(vary_study(replace(STUDY, sites=sites), "depth", values=[10, 20]))
    write_comparison(found, tmp_path / "out", language="ru")
    rows = [row for row in read_rows(tmp_path / "out" / "maps.csv") if row["measure"] == "intensity" and row["10 km"]]
    differences = [float(row["10 km"]) - float(row["20 km"]) for row in rows if row["return_period_years"] == "474.6"]
    assert np.max(differences) == pytest.approx(
        float(read_rows(tmp_path / "out" / "differences.csv")[0]["largest"]), abs=2e-4
    )
    assert (tmp_path / "out" / "difference_1_2.tif").exists() == (sites is GRID)
