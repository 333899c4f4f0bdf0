from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from isoseist.core import InputError
from isoseist.survey import RefractionSettings, read_picks, run_refraction
from isoseist.survey.engine import mesh_for_rays
from isoseist.survey.refraction.layers import fit_layers
from isoseist.survey.refraction.rays import Rays

from support.builders import codes, note_called, write
from verification.survey import flat_line, head_waves_s, simulated_picks

PAIRS = [(shot, one) for shot in (0, 20) for one in (4, 8, 12, 16)]


@pytest.fixture
def read(tmp_path):
    return lambda *lines: read_picks(write(tmp_path / "picks.txt", "\n".join(lines)))


def rows(time_per_m, mark=","):
    return [mark.join(map(str, (shot, one, abs(shot - one) * time_per_m))) for shot, one in PAIRS]


def layered(picks, **stated):
    return run_refraction(picks, RefractionSettings(invert=False, **stated))


@pytest.mark.parametrize(("name", "counts"), [("koenigsee", (63, 15, 714)), ("field_example_02", (54, 9, 207))])
def test_real_picks(shared, name, counts):
    """The counts are those of the data's README, less three points that no pick uses."""
    picks = read_picks(shared / "data" / "geophysics" / "refraction" / f"{name}.sgt")
    assert (len(picks.line.x_m), len(set(picks.stations[:, 0])), len(picks.rows)) == counts


@pytest.mark.parametrize(
    "lines",
    [
        ["shot_x_m,receiver_x_m,time_s", *rows(0.002)],
        ["Профиль 2", "ПВ, м;ПП, м;Время, мс", *rows(2, ";")],
        ["sx gx t", *rows(2000, " ")],
        ["offset,time_ms", *(f"{x},{2 * abs(x)}" for x in (-8, -4, 4, 8, 12))],
        [
            "6",
            "#x y",
            *(f"{4 * n} 0" for n in range(6)),
            "5",
            "#g s t",
            *(f"{n + 1} 1 {0.008 * n}" for n in range(1, 6)),
        ],
    ],
)
def test_layouts_and_units_of_picks(read, lines):
    picks = read(*lines)
    assert picks.offsets_m / picks.times_s == pytest.approx(500)


def test_picks_that_cannot_be_used_are_named(read):
    picks = read("Shot,Geophone,time_ms", *rows(2), ",2,36", "0,0,0", "0,20,-1", "0,20,", "0,20,9999")
    assert [one.row for one in picks.left_out] == [11, 12, 13, 14]
    assert picks.offsets_m[-1] == 18
    assert {"survey_shot_above", "survey_places_assumed"} <= codes(picks.notes)


def test_far_shots_and_a_mistyped_place_leave_the_geophones_apart(read):
    picks = read("shot_x,receiver_x,time_ms", *rows(2), "-200,4,100", "0,16000,32")
    assert picks.line.x_m.tolist() == [-200, 0, 4, 8, 12, 16, 20]
    assert [one.reason for one in picks.left_out] == ["impossible velocity"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["shot_x,receiver_x,time_s", *rows(2)], "the median velocity is 0.5 m/s"),
        (["shot_x,receiver_x (ft),time_ms", *rows(2)], "not in metres"),
        (["receiver_x,time_ms", "4,8"], "both the shots and the geophones"),
        (["shot_x,receiver_x,time_ms", "0,4,late"], "row 2: 'late'"),
        (["shot_x,receiver_x,time_s,error", *(f"{row},1" for row in rows(0.002))], "errors are larger"),
    ],
)
def test_faults_are_named(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


def test_a_record_is_named_as_such(shared):
    with pytest.raises(InputError, match="SEG-2"):
        read_picks(shared / "data" / "geophysics" / "refraction" / "field_example_02_shot1.seg2")


def test_rays_in_uniform_ground_and_in_a_gradient():
    """With v = v0 + g z, the time is 2 / g × arsinh(g x / 2 v0)."""
    line = flat_line(25, 4)
    mesh, offsets = mesh_for_rays(line, 40), line.x_m[6:]
    rays = Rays(mesh, line, np.array([(0, one) for one in range(6, 25)]))
    assert rays.lengths_m(np.ones(len(mesh.triangles))).sum(axis=1) == pytest.approx(offsets)
    slowness = 1 / (400 + 15 * mesh.depths_m(line))
    assert rays.lengths_m(slowness) @ slowness == pytest.approx(2 / 15 * np.arcsinh(15 * offsets / 800), rel=0.02)


@settings(max_examples=8)
@given(st.floats(3, 12), st.floats(120, 900), st.floats(1.5, 5))
def test_two_layers_come_back_from_their_head_waves(thickness_m, top_m_s, contrast):
    offsets, velocities = np.arange(2.0, 96, 2), [top_m_s, contrast * top_m_s]
    found = fit_layers(offsets, head_waves_s(offsets, [thickness_m], velocities), np.full(len(offsets), 1e-3))
    assert [*found.thickness_m, *found.velocities_m_s] == pytest.approx([thickness_m, *velocities], rel=0.01)


def test_a_noisy_half_space_has_no_layers():
    picks = simulated_picks([], [400], noise_s=0.001)
    assert layered(picks).layers.velocities_m_s == pytest.approx([400], rel=0.01)
    with pytest.raises(InputError, match="and not 4"):
        layered(picks, layers=4)


def test_a_hidden_layer_is_missed_as_the_manual_says():
    """The column of Yadigarov et al. 2021, whose second layer arrives first only from 43 to 47 m.

    One layer with the same intercept time is 13.7 m thick.
    """
    found = layered(simulated_picks([8.71, 7.97], [154.6, 213.9, 332.31], noise_s=0.001))
    top, hidden = np.sqrt(np.array([154.6, 213.9]) ** -2 - 332.31**-2)
    assert found.layers.thickness_m == pytest.approx([8.71 + 7.97 * hidden / top], rel=0.01)
    assert "survey_layers" in codes(found.notes)


@pytest.mark.parametrize("early_s", [0, 0.004])
def test_a_recording_that_starts_late_is_noticed(early_s):
    picks = simulated_picks([5], [200, 800], noise_s=0.001)
    assert ("survey_early" in codes(layered(replace(picks, times_s=picks.times_s - early_s)).notes)) == bool(early_s)


def test_the_ground_under_a_far_shot_is_not_covered(read):
    """Its rays cross it, but the section there has the refractor's velocity up to the surface."""
    pairs = [(shot, one) for shot in (-40, -2, 30) for one in range(0, 29, 4)]
    times = head_waves_s(np.ptp(pairs, axis=1), [3], [300, 1200])
    lines = [f"{shot},{one},{time}" for (shot, one), time in zip(pairs, times, strict=True)]
    section = run_refraction(read("shot_x,receiver_x,time_s", *lines)).section
    x = section.mesh.centres_m[:, 0]
    assert section.coverage[x < -10].any()
    assert -10 < x[section.is_covered].min() < 0


def test_a_robust_profile_leaves_wild_picks():
    picks = simulated_picks([5], [200, 800], noise_s=0.001)
    wild = replace(picks, times_s=picks.times_s + 0.2 * (picks.rows % 17 == 0))
    assert "survey_uneven_layers" in codes(layered(wild).notes)
    layers = layered(wild, robust=True).layers
    assert [*layers.thickness_m, *layers.velocities_m_s] == pytest.approx([5, 200, 800], rel=0.03)


def test_vs_is_only_what_the_user_states():
    picks = simulated_picks([5], [500, 1600])
    for wave in (None, "p"):
        found = layered(picks, wave=wave)
        assert (found.vs_m_s, note_called("survey_no_vs", found.notes).kind) == (None, "warning")
    assert layered(picks, wave="s").vs_m_s == pytest.approx([500, 1600], rel=0.01)
    assert {"survey_vs_from_vp", "survey_saturated"} <= codes(layered(picks, vp_vs=[2]).notes)
    each = layered(picks, vp_vs=[2, 8])
    assert each.vs_m_s == pytest.approx([250, 200], rel=0.01)
    assert "survey_saturated" not in codes(each.notes)
    for stated, message in [({"vp_vs": [2, 2, 2]}, "for 2 layers"), ({"vp_vs": [1]}, "from 1.4")]:
        with pytest.raises(InputError, match=message):
            layered(picks, **stated)


def test_a_profile_of_one_stretch():
    thin, thick = simulated_picks([3], [200, 800]), simulated_picks([6], [200, 800])
    picks = replace(thin, times_s=np.where((thin.stations <= 12).all(axis=1), thin.times_s, thick.times_s))
    assert layered(picks, profile_to_m=48).layers.thickness_m == pytest.approx([3], rel=0.01)
    with pytest.raises(InputError, match="runs from 0 to 96 m"):
        layered(picks, profile_from_m=500)


def test_a_section_that_did_not_move_is_an_error(monkeypatch):
    monkeypatch.setattr(Rays, "lengths_m", lambda _, slowness: sparse.csr_array((120, len(slowness))))
    with pytest.raises(InputError, match="did not move from its starting model"):
        run_refraction(simulated_picks([5], [200, 800]))


@pytest.mark.parametrize("unit", ["mm", "фут", "в сантиметрах", "дм"])
def test_places_in_other_units_are_refused(read, unit):
    with pytest.raises(InputError, match="is not in metres"):
        read(f"shot_x ({unit}),receiver_x ({unit}),time", *rows(2))


def test_errors_in_per_cent_are_shares_of_the_times(read):
    picks = read("ПВ, м;ПП, м;Время, мс;Погрешность, %", *(f"{row};5" for row in rows(2, ";")))
    assert picks.errors_s == pytest.approx(0.05 * picks.times_s)
