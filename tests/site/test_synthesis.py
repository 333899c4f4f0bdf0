from dataclasses import replace

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.site import Earthquake, Profile, ResponseSettings, WeakRecord, synthesize
from isoseist.site.synthesis.record_files import read_weak_records
from isoseist.site.synthesis.scaling import rescale_record, stochastic_motion, weak_record

from support.builders import codes, write

ROCK = Profile(thickness_m=[20], vs_m_s=[600, 1100], damping_pct=[2, 1])
SOFT = Profile(thickness_m=[15], vs_m_s=[200, 1100], damping_pct=[3, 1])
SMALL, LARGE = (Earthquake(mw=mw, distance_km=30) for mw in (4, 6.5))


def weak(seed=0):
    return WeakRecord(stochastic_motion(SMALL, 2500, np.random.default_rng(seed), "weak"), SMALL)


def power(motion, low_hz, high_hz):
    frequencies_hz = np.fft.rfftfreq(2**15, motion.step_s)
    spectrum = np.fft.rfft(motion.acceleration_g, 2**15)[(frequencies_hz > low_hz) & (frequencies_hz < high_hz)]
    return np.mean(np.abs(spectrum) ** 2)


def test_amplitudes_take_the_ratio_of_the_source_spectra():
    record = weak()
    strong = rescale_record(record, LARGE, np.random.default_rng(0))
    corner_hz = 4.906e6 * 3.5 * (100 / 10 ** (1.5 * np.array([4, 6.5]) + 16.05)) ** (1 / 3)
    small, large = 1 + (10 / corner_hz) ** 2
    expected = 10**3.75 * small / large * SMALL.effective_km / LARGE.effective_km
    assert np.sqrt(power(strong, 9, 11) / power(record.motion, 9, 11)) == pytest.approx(expected, rel=0.1)


def test_rescaled_records_reach_the_level_of_the_strong_earthquake():
    rng = np.random.default_rng(0)
    scaled = [rescale_record(weak(seed), LARGE, rng).pga_g for seed in range(10)]
    direct = [stochastic_motion(LARGE, 2500, rng, "").pga_g for _ in range(10)]
    assert np.median(scaled) == pytest.approx(np.median(direct), rel=0.25)
    # Empirical equations give 0.05 to 0.15 g on rock here.
    assert 0.05 < np.median(direct) < 0.15


def test_the_reference_site_has_no_increment_and_soft_soil_has():
    linear = ResponseSettings(method="linear")
    assert synthesize([weak()], LARGE, ROCK, ROCK, linear).increments == pytest.approx(0, abs=1e-9)
    found = synthesize([weak()], LARGE, ROCK, SOFT, linear)
    ratio = found.at_site[0].pga_g / found.shaking.at_reference[0].pga_g
    assert found.increments == pytest.approx([3.3 * np.log10(ratio)])
    assert ratio > 1.2


def test_stand_ins_are_declared_and_nothing_is_scaled_down():
    assert "motions_stochastic" in codes(synthesize([], LARGE, ROCK, SOFT).notes)
    with pytest.raises(InputError, match="above the scenario's"):
        synthesize([weak()], Earthquake(mw=3), ROCK, SOFT)


def test_a_record_in_wrong_units_is_warned_of():
    right, linear = weak(), ResponseSettings(method="linear")
    wrong = replace(right, motion=replace(right.motion, acceleration_g=right.motion.acceleration_g / 10))
    found = ["level_unusual" in codes(synthesize([one], LARGE, ROCK, ROCK, linear).notes) for one in (right, wrong)]
    assert found == [False, True]


def test_a_stated_scale_holds_for_the_headers_magnitude_too():
    motion = replace(weak().motion, magnitude=4.0)
    assert (
        weak_record(motion, None, "mb", 30, 10).earthquake == weak_record(motion, 4, "mb", 30, 10).earthquake != SMALL
    )
    with pytest.raises(InputError, match="not a magnitude scale"):
        weak_record(motion, 4, "Richter's", 30, 10)


def test_a_table_of_records_is_told_of_its_own_columns(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.sin(np.arange(100)))
    with pytest.raises(InputError, match="row 2 of the table of records, under: units"):
        read_weak_records(write(tmp_path / "t.csv", "file,Mw,step\na.txt,4,0.01\n"))
