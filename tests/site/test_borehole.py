"""The figures of docs/site-methods.md on the KiK-net station FKSH11. They are measurements, misses included."""

from pathlib import Path

from verification import borehole

PAGE = Path(__file__).parents[2] / "docs" / "site-methods.md"


def test_the_documented_figures(shared):
    page = PAGE.read_text(encoding="utf-8")
    assert borehole.borehole_table(shared) in page
    assert borehole.borehole_peak_table(shared) in page


def test_weak_motion_is_predicted_better_than_by_a_fixed_factor(shared):
    scores = {name: borehole.scores(misses) for name, misses in borehole.residuals(shared, "Weak").items()}
    _, pga_rms, _, spectrum_rms = scores["isoseist"]
    for name in ("Borehole record unchanged", "Borehole record doubled"):
        assert pga_rms < scores[name][1]
        assert spectrum_rms < scores[name][3]
