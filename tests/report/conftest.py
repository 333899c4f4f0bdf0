from dataclasses import replace

import pytest

from isoseist.core import Grid, Sites
from isoseist.hazard import load_study, run_study
from isoseist.render import basemap
from isoseist.report import write_hazard


@pytest.fixture(scope="module", autouse=True)
def coarse_figures():
    """Filling pixels is much of a report's cost. Gives the true resolution."""
    true = basemap.DOTS_PER_INCH
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(basemap, "DOTS_PER_INCH", 60)
        yield true


@pytest.fixture(scope="session")
def example_result(example):
    """The packaged example on a coarser grid."""
    study, grid = load_study(example), Grid.covering(west=64, east=69.5, south=37, north=41.5, step_deg=0.25)
    return run_study(replace(study, sites=replace(Sites.on_grid(grid), soil=study.sites.soil)))


@pytest.fixture(scope="module")
def folder(example_result, coarse_figures, tmp_path_factory):
    out = tmp_path_factory.getbasetemp() / "example_report"
    if not out.exists():
        write_hazard(example_result, out)
    return out
