"""Earthquakes' mechanisms, and the stress in a plate of blocks. Compression is positive."""

from typing import TYPE_CHECKING

from isoseist.core.lazy import lazy_names

if TYPE_CHECKING:
    from isoseist.stress.mechanism import Mechanism
    from isoseist.stress.mechanism_file import read_mechanisms
    from isoseist.stress.run import CrustalStress, run_stress
    from isoseist.stress.study import StressStudy, load_stress_study

__all__ = ["CrustalStress", "Mechanism", "StressStudy", "load_stress_study", "read_mechanisms", "run_stress"]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "mechanism": "Mechanism",
        "mechanism_file": "read_mechanisms",
        "run": "CrustalStress run_stress",
        "study": "StressStudy load_stress_study",
    },
)
