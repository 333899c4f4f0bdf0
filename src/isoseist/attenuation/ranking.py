"""Ranking laws on observations: LH (Scherbaum et al. 2004), LLH (2009) and EDR (Kale & Akkar 2013)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.attenuation.fitting.fit import root_mean_square
from isoseist.attenuation.model import Model
from isoseist.attenuation.observed.data import Observations
from isoseist.attenuation.observed.sample import Sample, Selection, sample_of
from isoseist.attenuation.ranges import extrapolation_notes, outside_range, require_point_law
from isoseist.attenuation.registry import USUAL_LAWS, get_model
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Route
from isoseist.core.notes import Note, assumption, distinct, warning

# Each class's minimum median LH, maximum |mean| and |median| of z, and maximum standard deviation of z.
_CLASSES = {"A": (0.4, 0.25, 1.125), "B": (0.3, 0.5, 1.25), "C": (0.2, 0.75, 1.5)}
_MIN_POINTS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Score:
    """The goodness of fit of one law. A residual is observed minus predicted intensity, and z is a residual over σ.

    Attributes
    ----------
    law : Model
        The law.
    lh_class : str
        Its LH class, from "A" (best) to "D".
    median_lh : float
        The median LH value.
    mean_z, median_z, std_z : float
        The mean, the median and the standard deviation of z.
    llh : float
        The LLH value on the density of intensity, which penalises a wide σ. Smaller is better.
    llh_on_z : float
        The LLH value on the density of z.
    weight : float
        The law's weight, in proportion to 2^−LLH. The weights sum to 1.
    mde_norm : float
        The root mean square of the modified Euclidean distances, in degrees.
    sqrt_kappa : float
        The square root of κ, which measures a trend in the predictions.
    edr : float
        The Euclidean distance-based ranking index, which is the product of the last two. Smaller is better.
    bias : float
        The mean residual, in degrees.
    rms_error : float
        The root mean square residual, in degrees.
    rms_error_by_event : float
        The same with equal weights for the earthquakes.
    share_extrapolated : float
        The share of the points that are outside the law's range.
    residuals : ndarray
        The residual of each row in use, in degrees.
    """

    law: Model
    lh_class: str
    median_lh: float
    mean_z: float
    median_z: float
    std_z: float
    llh: float
    llh_on_z: float
    weight: float
    mde_norm: float
    sqrt_kappa: float
    edr: float
    bias: float
    rms_error: float
    rms_error_by_event: float
    share_extrapolated: float
    residuals: Floats


@dataclass(frozen=True, eq=False)
class Ranking:
    """Laws ranked on one set of observations.

    Attributes
    ----------
    sample : Sample
        The observations that were used.
    scores : tuple of Score
        The score of each law, from the best LLH down.
    settings : mapping of str to object
        The settings that were used, as summary.json records them.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

    sample: Sample
    scores: tuple[Score, ...]
    settings: Mapping[str, object]
    notes: tuple[Note, ...]


def rank_laws(
    observations: Observations,
    laws: Sequence[Model] = (),
    *,
    selection: Selection | None = None,
    route: Route | str = Route.IBRAGIMOV_2024,
) -> Ranking:
    """Rank intensity prediction equations on the same observations by LH, LLH and EDR, and weigh them.

    Parameters
    ----------
    observations : Observations
        The observed intensities, from `read_observations`.
    laws : sequence of Model, optional
        The laws to rank; by default the five of Ibragimov et al. (2024).
    selection : Selection, optional
        Which observations to use. By default, all within 1000 km of the epicentre.
    route : Route or str, optional
        The set of formulas that converts magnitudes between scales.

    Returns
    -------
    Ranking
        The scores and the logic-tree weights.

    References
    ----------
    Scherbaum et al. (2004) for LH, Scherbaum et al. (2009) for LLH, and Kale and Akkar (2013) for EDR.
    """
    laws, selection = laws or [get_model(name) for name in USUAL_LAWS], selection or Selection()
    for law in laws:
        require_point_law(law)
        if sum(other.name == law.name for other in laws) > 1:
            raise InputError.from_code("ranking_law_repeated", name=law.name)
    sample = sample_of(observations, selection, route, min_rows=_MIN_POINTS)
    scores = sorted((_score(law, sample) for law in laws), key=lambda score: score.llh)
    likelihood_ratios = np.exp2(scores[0].llh - floats([score.llh for score in scores]))
    scores = [
        replace(score, weight=weight)
        for score, weight in zip(scores, (likelihood_ratios / likelihood_ratios.sum()).tolist(), strict=True)
    ]
    notes = sample.observations.all_notes()
    for law in laws:
        notes += [*law.notes(), *sample.conversion_notes(law.scale)]
        notes += extrapolation_notes(law, sample.magnitude(law.scale), sample.depth_km, sample.epicentral_km)
    settings = {"laws": [law.name for law in laws], "route": sample.route} | vars(selection)
    return Ranking(sample, tuple(scores), settings, distinct([*notes, *_notes(scores, sample)]))


def _score(law: Model, sample: Sample) -> Score:
    from scipy.special import erfc

    mean, sigma = sample.predicted(law)
    if not (sigma > 0).all():
        raise InputError.from_code("ranking_sigma_zero", name=law.name)
    residuals = sample.intensity - mean
    z = residuals / sigma
    median_lh = np.median(erfc(np.abs(z) / math.sqrt(2)))
    mean_z, median_z, std_z = z.mean(), np.median(z), z.std(ddof=1)
    classes_met = (
        name
        for name, (lh, centre, spread) in _CLASSES.items()
        if median_lh >= lh and max(abs(mean_z), abs(median_z)) < centre and std_z < spread
    )
    llh_on_z = float(np.mean(z**2) / 2 + 0.5 * math.log(2 * math.pi)) / math.log(2)
    mde_norm, sqrt_kappa = (
        root_mean_square(_modified_euclidean_distances(residuals, sigma)),
        _sqrt_kappa(sample.intensity, mean),
    )
    outside = outside_range(law, sample.magnitude(law.scale), sample.depth_km, sample.epicentral_km)
    return Score(
        law=law,
        lh_class=next(classes_met, "D"),
        median_lh=float(median_lh),
        mean_z=float(mean_z),
        median_z=float(median_z),
        std_z=float(std_z),
        llh=llh_on_z + float(np.log2(sigma).mean()),
        llh_on_z=llh_on_z,
        weight=math.nan,
        mde_norm=mde_norm,
        sqrt_kappa=sqrt_kappa,
        edr=mde_norm * sqrt_kappa,
        bias=float(residuals.mean()),
        rms_error=root_mean_square(residuals),
        rms_error_by_event=root_mean_square(residuals, sample.event),
        share_extrapolated=float(np.any(list(outside.values()), axis=0).mean()),
        residuals=residuals,
    )


def _modified_euclidean_distances(residuals: Floats, sigma: Floats) -> Floats:
    """Each MDE: the mean of |d| for d normal about the residual, up to the paper's largest d, in closed form."""
    from scipy.special import ndtr

    max_difference = math.ceil((np.abs(residuals) + 3 * sigma).max())

    def positive_part(centre: Floats) -> Floats:
        low, high = -centre / sigma, (max_difference - centre) / sigma
        densities = (np.exp(-(low**2) / 2) - np.exp(-(high**2) / 2)) / math.sqrt(2 * math.pi)
        return floats(centre * (ndtr(high) - ndtr(low)) + sigma * densities)

    return positive_part(residuals) + positive_part(-residuals)


def _sqrt_kappa(observed: Floats, predicted: Floats) -> float:
    """Measure the trend of the predictions against the observations. NaN if the trend explains all the misfit."""
    design = np.column_stack([np.ones(len(observed)), observed])
    detrended = root_mean_square(predicted - design @ np.linalg.lstsq(design, predicted)[0])
    return root_mean_square(observed - predicted) / detrended if detrended > 1e-9 else math.nan


def _notes(scores: Sequence[Score], sample: Sample) -> list[Note]:
    counts = np.bincount(sample.event)
    notes = [assumption("ranking")]
    if counts.max() > counts.sum() / 2:
        notes.append(
            warning(
                "one_event_rules",
                event=sample.observations.events.ids[counts.argmax()],
                percent=100 * counts.max() / counts.sum(),
            )
        )
    if all(score.lh_class == "D" for score in scores):
        notes.append(warning("no_law_fits"))
    for score in scores:
        if score.law.reference.endswith(f", {sample.observations.path.name}"):
            notes.append(warning("ranked_in_sample", name=score.law.name))
    return notes
