import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from isoseist.core import InputError
from isoseist.core.magnitude import seismic_moment_n_m
from isoseist.sources import Characteristic, TruncatedGutenbergRichter, YoungsCoppersmith


@given(b=st.floats(0.6, 1.5), mmax=st.floats(5.01, 8.5), width=st.sampled_from([0.01, 0.05, 0.1]))
def test_an_mmax_between_bin_edges_keeps_rate_and_moment(b, mmax, width):
    binned = TruncatedGutenbergRichter.from_a(4, b, 5, mmax).binned(width)
    moment, _ = quad(lambda m: b * np.log(10) * 10 ** (4 - b * m) * seismic_moment_n_m(m), 5, mmax)
    assert sum(binned.bin_rates) == pytest.approx(10 ** (4 - 5 * b) - 10 ** (4 - b * mmax))
    # Each bin stands at its centre. That rule's error has a closed form: 0.17 % for b = 1 and bins of 0.1.
    half = 0.5j * width * np.log(10) / np.pi
    rule = abs(np.sinc(b * half) / np.sinc((1.5 - b) * half) - 1)
    assert binned.bin_rates @ seismic_moment_n_m(binned.magnitudes) == pytest.approx(moment, rel=rule + 1e-6)


def test_another_mmin_keeps_the_a_value():
    law = TruncatedGutenbergRichter.from_a(4, 1.1, 5, 7)
    assert law.between(4, 6.5).a == pytest.approx(4)


def test_mmax_must_exceed_mmin():
    with pytest.raises(InputError, match="not above Mmin"):
        TruncatedGutenbergRichter.from_a(4, 1, 6, 5)


@pytest.mark.parametrize(
    ("law", "area_km2", "published", "within"),
    [
        # The PEER cases' rates at 2 mm a year. Their Youngs–Coppersmith rate is up to 1 % off the exact one.
        (Characteristic(1, 6.2, 0.25, 5.0, 6.5), 25 * 12, 0.0077576, 1e-3),
        (TruncatedGutenbergRichter(1, 0.9, 5.0, 7.0), 85 * 12, 0.0714077, 1e-3),
        (YoungsCoppersmith(1, 0.9, 5.0, 6.45), 25 * 12, 0.0116163, 1e-2),
    ],
)
def test_moment_balance_gives_the_peer_rates(law, area_km2, published, within):
    assert law.balanced(3e10 * area_km2 * 1e6 * 2e-3).cumulative_rate == pytest.approx(published, rel=within)


def test_the_flat_part_has_the_height_of_the_exponential_one_unit_below():
    binned = YoungsCoppersmith(1, 1.0, 5.0, 7.0).binned(0.01)
    assert binned.bin_rates[150:] == pytest.approx(
        [np.sqrt(binned.bin_rates[49] * binned.bin_rates[50])] * 50, rel=1e-4
    )
