"""PGA in Tashkent from the packaged tree of Ibragimov et al. 2024, beside the published values."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from isoseist.core import PGA, Sites, Soil
from isoseist.core.measure import GRAVITY_CM_S2
from isoseist.core.soil import CATEGORY_VS30_M_S
from isoseist.examples import write_example
from isoseist.hazard import load_study, run_study

PUBLISHED_CM_S2 = {"I": (255, 287, 319, 340), "II": (264, 298, 330, 351), "III": (313, 351, 391, 416)}


def computed(shared):
    """cm/s² at the four return periods: by soil category, and on category II by source model."""
    with tempfile.TemporaryDirectory() as scratch:
        file = write_example("ibragimov2024", Path(scratch) / "study")
        for name in ("afead", "source_zones"):
            shutil.copytree(shared / "data" / "faults" / name, file.parent / name)
        study = load_study(file)

    def pga(category, tree=study.tree):
        site = Sites([69.28], [41.31], soil=Soil(CATEGORY_VS30_M_S[category]))
        narrowed = replace(study, tree=tree, sites=site, towns=None, levels={PGA: study.levels[PGA]})
        return run_study(narrowed).at_sites["PGA"].maps[0] * GRAVITY_CM_S2

    def alone(model):
        own = [branch for branch in study.tree.branches if branch.name.startswith(model.name)]
        return replace(study.tree, branches=[replace(branch, weight=branch.weight / model.weight) for branch in own])

    by_model = {model.name: pga("II", alone(model)) for model in study.source_models}
    return {category: pga(category) for category in PUBLISHED_CM_S2}, by_model
