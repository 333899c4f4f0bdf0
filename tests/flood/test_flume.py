"""The laboratory dam break of Soares-Frazão and Zech (2007), as in docs/flood-methods.md, on cells of 10 cm."""

import pytest

from verification import flume


def test_the_flume_gives_the_documented_errors(shared):
    measured_m, computed_m = flume.measured_depths_m(shared), flume.computed_depths_m(shared, 0.1)
    errors_m = flume.rms_m(computed_m - measured_m)
    assert 100 * errors_m == pytest.approx([1.5, 2.5, 1.8, 2.1, 1.5, 1.1], abs=0.2)
    assert (errors_m < measured_m.std(axis=0)).all()
    delays_s = (flume.arrivals_s(computed_m) - flume.arrivals_s(measured_m))[:5]
    assert delays_s == pytest.approx([0.84, 0.92, 0.86, 0.90, 0.90], abs=0.05)
