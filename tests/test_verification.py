"""The comparisons of docs/verification.md, held to their limits."""

import math
from pathlib import Path

import numpy as np
import pytest

from verification import closed_form, jobs, models, peer

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def test_one_earthquake_against_its_closed_form():
    assert max(closed_form.differences_percent().values()) < closed_form.LIMIT_PERCENT


@pytest.mark.parametrize("table", models.TABLES)
def test_models_against_openquake(shared, table):
    assert models.largest_differences(shared, table).max() < models.LIMIT


def test_no_table_of_models_is_passed_over(shared):
    assert {path.stem for path in (shared / "data" / "gmm").glob("*.csv")} == set(models.TABLES)


def test_the_intensity_benchmark_within_two_hundredths_of_a_degree():
    assert max(jobs.check_differences(BENCHMARKS / "intensity")) < 0.02


def test_the_pga_benchmark_within_two_per_cent():
    assert max(jobs.check_differences(BENCHMARKS / "pga")) < math.log(1.02)


@pytest.mark.parametrize("kind", jobs.KINDS)
@pytest.mark.parametrize("folder", jobs.SPREAD)
def test_jobs_within_openquakes_own_spread(shared, folder, kind):
    median, largest = jobs.differences_percent(jobs.job_curves(shared, folder, kind))
    most_median, most_largest = jobs.limits(folder, kind)
    assert median <= most_median
    assert largest <= most_largest


@pytest.mark.parametrize("case", peer.CASES)
def test_peer_cases(case):
    shares = [share for *_, share in peer.compared(case).values()]
    assert 0 < len(shares) == sum(share <= 1 for share in shares)


def test_the_committed_peer_results_are_those_of_the_reference_data(shared):
    for path in peer.REFERENCE.glob("*/*.csv"):
        original = shared / "data" / "peer" / path.relative_to(peer.REFERENCE)
        assert path.read_text("utf-8") == original.read_text("utf-8")


def test_no_peer_case_is_passed_over(shared):
    assert {path.name for path in (shared / "data" / "peer").glob("Set*")} == set(peer.CASES)


def test_peer_disaggregation_against_haz():
    differences = peer.disaggregation_differences()
    assert np.less(
        [differences[name] for name in peer.DISAGGREGATION_LIMITS], list(peer.DISAGGREGATION_LIMITS.values())
    ).all()
