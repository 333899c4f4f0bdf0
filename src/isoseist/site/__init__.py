"""Sites and structures: H/V, inversion, soil response, synthetic motions, microzonation and frequency passports."""

from typing import TYPE_CHECKING

from isoseist.core.lazy import lazy_names

if TYPE_CHECKING:
    from isoseist.site.hvsr.compute import compute_hvsr
    from isoseist.site.hvsr.curve import Hvsr
    from isoseist.site.hvsr.curve_files import read_hvsr
    from isoseist.site.hvsr.record import Record, read_record
    from isoseist.site.hvsr.sesame import sesame_criteria
    from isoseist.site.hvsr.settings import HvsrSettings
    from isoseist.site.hvsr.stations import run_stations
    from isoseist.site.inversion.ensemble import Ensemble
    from isoseist.site.inversion.invert import InversionSettings, invert_hvsr
    from isoseist.site.inversion.prior_files import read_priors
    from isoseist.site.inversion.priors import Priors
    from isoseist.site.microzone.run import run_survey
    from isoseist.site.microzone.survey import load_survey
    from isoseist.site.motion_files import read_motion
    from isoseist.site.motions import Motion
    from isoseist.site.passport import make_passport
    from isoseist.site.profile import Profile
    from isoseist.site.profile_files import read_profile
    from isoseist.site.response.column import ResponseSettings
    from isoseist.site.response.curves import read_curves
    from isoseist.site.response.run import Response, soil_response
    from isoseist.site.response.spectrum import response_spectra
    from isoseist.site.synthesis.record_files import read_weak_records
    from isoseist.site.synthesis.run import synthesize
    from isoseist.site.synthesis.scaling import Earthquake, WeakRecord

__all__ = [
    "Earthquake",
    "Ensemble",
    "Hvsr",
    "HvsrSettings",
    "InversionSettings",
    "Motion",
    "Priors",
    "Profile",
    "Record",
    "Response",
    "ResponseSettings",
    "WeakRecord",
    "compute_hvsr",
    "invert_hvsr",
    "load_survey",
    "make_passport",
    "read_curves",
    "read_hvsr",
    "read_motion",
    "read_priors",
    "read_profile",
    "read_record",
    "read_weak_records",
    "response_spectra",
    "run_stations",
    "run_survey",
    "sesame_criteria",
    "soil_response",
    "synthesize",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "hvsr.compute": "compute_hvsr",
        "hvsr.curve": "Hvsr",
        "hvsr.curve_files": "read_hvsr",
        "hvsr.record": "Record read_record",
        "hvsr.sesame": "sesame_criteria",
        "hvsr.settings": "HvsrSettings",
        "hvsr.stations": "run_stations",
        "inversion.ensemble": "Ensemble",
        "inversion.invert": "InversionSettings invert_hvsr",
        "inversion.prior_files": "read_priors",
        "inversion.priors": "Priors",
        "microzone.run": "run_survey",
        "microzone.survey": "load_survey",
        "motion_files": "read_motion",
        "motions": "Motion",
        "passport": "make_passport",
        "profile": "Profile",
        "profile_files": "read_profile",
        "response.column": "ResponseSettings",
        "response.curves": "read_curves",
        "response.run": "Response soil_response",
        "response.spectrum": "response_spectra",
        "synthesis.record_files": "read_weak_records",
        "synthesis.run": "synthesize",
        "synthesis.scaling": "Earthquake WeakRecord",
    },
)
