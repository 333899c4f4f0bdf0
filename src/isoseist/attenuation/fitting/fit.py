"""Fitting a form to observations, with errors that respect how points cluster by earthquake."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from isoseist.attenuation.ellipses import ELLIPSES, VaryingRatio
from isoseist.attenuation.fitting.cases import cases_of
from isoseist.attenuation.fitting.fit_notes import method_notes, outlier_notes
from isoseist.attenuation.fitting.fitted_law import build_law
from isoseist.attenuation.fitting.forms import Form
from isoseist.attenuation.fitting.regression import LeastSquares, RandomEffects, Rows
from isoseist.attenuation.linear import LinearEquation
from isoseist.attenuation.observed.data import Observations, Reason
from isoseist.attenuation.observed.sample import Sample, Selection, sample_of
from isoseist.attenuation.plausible import ELLIPSE_KEYS, LAW_KEYS
from isoseist.attenuation.registry import built_in_names
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, choose_from, located, require_within
from isoseist.core.magnitude import Route, Scale
from isoseist.core.messages import joined, message, setting_name
from isoseist.core.notes import Note, assumption, distinct
from isoseist.core.progress import Progress, no_progress

Method = Literal["least-squares", "random-effects"]

_METHODS: dict[str, type[LeastSquares | RandomEffects]] = {
    "least-squares": LeastSquares,
    "random-effects": RandomEffects,
}
# With fewer earthquakes, leaving each out says little about the coefficients' errors.
_MIN_JACKKNIFE_EVENTS = 5
_MAX_FOLDS = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """A fitted form. The arrays have an element for each case: a point, an epicentre or an ellipse.

    Attributes
    ----------
    name : str
        The name of the fitted law.
    form : Form
        The functional form.
    method : str
        "least-squares" or "random-effects".
    scale : Scale
        The magnitude scale that the law takes.
    coefficients : mapping of str to float
        The coefficient of each term, fixed ones included.
    free_terms : tuple of str
        The terms that were estimated.
    covariance : ndarray
        The method's own covariance of the coefficients, in the order of `free_terms`.
    covariance_by_event : ndarray
        The jackknife covariance, from leaving out each earthquake in turn.
    intervals : mapping
        The 95 % interval of each free coefficient. From five earthquakes on, it comes from the jackknife.
    sigma, sigma_between, sigma_within : float
        The total, between-event and within-event standard deviations, in the unit of what is fitted.
    law : LinearEquation or VaryingRatio or None
        The law, for a study. It is None for I0, and if the fit is unusable, which a warning then says.
    sample : Sample
        The observations that were used.
    of_sample : ndarray of int
        For each case, the index of a row of its earthquake in the sample.
    intensity : ndarray
        The intensity of each case, in MSK-64 degrees.
    observed, predicted : ndarray
        The observed and the fitted values.
    predicted_left_out : ndarray
        The values predicted by a fit without the case's own earthquake.
    event_terms : ndarray
        The between-event residual of each case's earthquake.
    settings : mapping of str to object
        The settings that were used, as summary.json records them.
    notes : tuple of Note
        The assumptions and warnings of the result.
    formula : str
        The fitted equation as text.
    event : ndarray of int
        The index of each case's earthquake.
    standard_errors : mapping of str to float
        The standard error of each free coefficient, from `covariance`.
    """

    name: str
    form: Form
    method: str
    scale: Scale
    coefficients: Mapping[str, float]
    free_terms: tuple[str, ...]
    covariance: Floats
    covariance_by_event: Floats
    intervals: Mapping[str, tuple[float, float]]
    sigma: float
    sigma_between: float
    sigma_within: float
    law: LinearEquation | VaryingRatio | None
    sample: Sample
    of_sample: Ints
    intensity: Floats
    observed: Floats
    predicted: Floats
    predicted_left_out: Floats
    event_terms: Floats
    settings: Mapping[str, object]
    notes: tuple[Note, ...]

    @property
    def formula(self) -> str:
        return self.form.formula(dict(self.coefficients))

    @property
    def event(self) -> Ints:
        return self.sample.event[self.of_sample]

    @property
    def standard_errors(self) -> dict[str, float]:
        return dict(zip(self.free_terms, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    @property
    def left_out_error(self) -> float:
        """The root mean square error in leave-one-earthquake-out cross-validation; NaN if one cannot be left out."""
        return root_mean_square(self.observed - self.predicted_left_out)

    @property
    def left_out_error_by_event(self) -> float:
        """The same error with equal weights for the earthquakes, however many points they have."""
        return root_mean_square(self.observed - self.predicted_left_out, self.event)


def root_mean_square(residuals: Floats, event: Ints | None = None) -> float:
    return math.sqrt(np.average(residuals**2, weights=None if event is None else 1 / np.bincount(event)[event]))


def fit_law(
    observations: Observations,
    form: Form | str = Form.BLAKE_SHEBALIN,
    *,
    method: Method = "least-squares",
    fixed: Mapping[str, float] | None = None,
    truncated: bool = False,
    selection: Selection | None = None,
    scale: Scale | str | None = None,
    route: Route | str = Route.IBRAGIMOV_2024,
    name: str = "fitted",
    progress: Progress = no_progress,
) -> Fit:
    """Fit an intensity prediction equation, the epicentral intensity or the axis ratio to observations.

    Parameters
    ----------
    observations : Observations
        The observed intensities, from `read_observations`.
    form : Form or str, optional
        "blake-shebalin", "kovesligethy", "bindi" or "depth" for intensity; "i0" or "i0-depth" for I0; "ellipse" or
        "ellipse-intensity" for the axis ratio.
    method : {"least-squares", "random-effects"}, optional
        Ordinary least squares, or maximum likelihood with a random term for each earthquake.
    fixed : mapping of str to float, optional
        Coefficients to hold fixed, by term and each with its sign, such as {"lg_r": -3.5}.
    truncated : bool, optional
        Whether a random-effects fit allows for unreported intensities below the selection's lowest.
    selection : Selection, optional
        Which observations to use. By default, all within 1000 km of the epicentre.
    scale : Scale or str, optional
        The magnitude scale that the law takes; by default the commonest in the data.
    route : Route or str, optional
        The set of formulas that converts magnitudes between scales.
    name : str, optional
        The name of the law in later results.
    progress : callable, optional
        Called with the name of the stage and the share of it that is done.

    Returns
    -------
    Fit
        The coefficients with their errors, the cross-validation, and the law.
    """
    from scipy.special import stdtrit

    form, fixed, selection = Form(form), dict(fixed or {}), selection or Selection()
    _check(form, method, fixed, truncated, selection, name)
    if form.subject == "minor/major" and np.isfinite(observations.minor_over_major).any():
        observations = observations.without(np.isnan(observations.minor_over_major), Reason.NO_AXES)
    needs_depth = form not in (Form.I0, Form.ELLIPSE_INTENSITY)
    sample = sample_of(observations, selection, route, needs_depth, takes_i0=form.subject == "I0")
    scale, cases = Scale(scale or sample.scale), cases_of(sample, form.subject)
    sources = (values[cases.of_sample] for values in (sample.magnitude(scale), sample.hypocentral_km, sample.depth_km))
    design, is_free = form.design(cases.intensity, *sources), np.array([term not in fixed for term in form.terms])
    free_terms = tuple(term for term in form.terms if term not in fixed)
    fixed_part = design @ floats([fixed.get(term, 0) for term in form.terms])
    floor, floor_notes = _truncation_limits(sample, selection) if truncated else (-np.inf, [])
    group = np.unique(sample.event[cases.of_sample], return_inverse=True)[1]
    rows = Rows(design[:, is_free], cases.observed - fixed_part, group, floor - fixed_part)
    with located(observations.path):
        _check_rows(rows, free_terms, method)
    progress(message("stage_fitting_law"), 0)
    regression = _METHODS[method](rows)
    estimate = regression.estimate
    left_out, jackknife_covariance = _cross_validate(regression, rows, progress)
    has_jackknife = bool(np.isfinite(jackknife_covariance).all()) and len(rows.counts) >= _MIN_JACKKNIFE_EVENTS
    covariance, degrees_of_freedom = estimate.covariance, len(group) - len(free_terms)
    if has_jackknife:
        covariance, degrees_of_freedom = jackknife_covariance, max(len(rows.counts) - max(rows.between_terms, 1), 1)
    half_widths = stdtrit(degrees_of_freedom, 0.975) * np.sqrt(np.diag(covariance))
    estimates = dict(zip(free_terms, estimate.coefficients.tolist(), strict=True))
    coefficients = {term: float((estimates | fixed)[term]) for term in form.terms}
    law, law_notes = build_law(name, form, coefficients, estimate, sample, scale)
    predicted = fixed_part + rows.design @ estimate.coefficients
    notes = [*sample.observations.all_notes(), *sample.conversion_notes(scale), *cases.notes, *floor_notes, *law_notes]
    if form.subject != "I0":
        ranges = ELLIPSE_KEYS if form.subject == "minor/major" else LAW_KEYS
        # A term is held at 0 to leave it out.
        for term, value in fixed.items():
            notes += ranges[f"coefficients.{term}"].warnings(joined([setting_name("fixed"), term], " "), value or None)
    notes += method_notes(form, rows, has_jackknife, estimate.has_converged, truncated)
    if form.subject == "I":
        notes += outlier_notes(sample, (cases.observed - predicted) / max(estimate.sigma, 0.1))
    return Fit(
        name=name,
        form=form,
        method=method,
        scale=scale,
        coefficients=coefficients,
        free_terms=free_terms,
        covariance=estimate.covariance,
        covariance_by_event=jackknife_covariance,
        intervals={
            term: (estimates[term] - half_width, estimates[term] + half_width)
            for term, half_width in zip(free_terms, half_widths.tolist(), strict=True)
        },
        sigma=estimate.sigma,
        sigma_between=estimate.sigma_between,
        sigma_within=estimate.sigma_within,
        law=law,
        sample=sample,
        of_sample=cases.of_sample,
        intensity=cases.intensity,
        observed=cases.observed,
        predicted=predicted,
        predicted_left_out=fixed_part + left_out,
        event_terms=estimate.group_terms[group],
        settings={"form": form, "method": method, "fixed": fixed, "truncated": truncated, "route": sample.route}
        | vars(selection),
        notes=distinct(notes),
    )


def _check(form: Form, method: str, fixed: dict[str, float], truncated: bool, selection: Selection, name: str) -> None:
    if method not in _METHODS:
        raise InputError.from_code("fit_method_unknown", remedy=choose_from(method, _METHODS), method=method)
    if name in built_in_names() or name in ELLIPSES or not name.strip():
        raise InputError.from_code("fit_name_unusable", name=name)
    for term, value in fixed.items():
        if term not in form.terms:
            raise InputError.from_code("fit_term_unknown", remedy=choose_from(term, form.terms), form=form, term=term)
        require_within(message("the_law_coefficient", term=term), value, -100, 100)
        if term in ("lg_r", "r", "r_minus_h") and value > 0:
            raise InputError.from_code("fit_fixed_term_rises", term=term, value=value)
    if truncated and (method != "random-effects" or form.subject != "I"):
        raise InputError.from_code("fit_truncation_needs_random_effects")
    if truncated and selection.min_intensity is None and not selection.from_complete_intensity:
        raise InputError.from_code("fit_truncation_needs_threshold")


def _check_rows(rows: Rows, terms: tuple[str, ...], method: str) -> None:
    count, events = len(rows.y), len(rows.counts)
    if count <= len(terms):
        raise InputError.from_code("fit_too_few_cases", count=count, terms=len(terms))
    if not rows.has_full_rank:
        raise InputError.from_code("fit_terms_collinear", events=events, terms=", ".join(terms))
    if method == "random-effects" and not count - len(terms) > events > max(rows.between_terms, 1):
        raise InputError.from_code("fit_variances_inseparable", count=count, events=events)


def _truncation_limits(sample: Sample, selection: Selection) -> tuple[Floats, list[Note]]:
    """A recorded degree covers half a step to each side, so the limit lies that far below the lowest one used."""
    steps = (
        step
        for step in (1.0, 0.5, 0.1)
        if np.mean(np.abs(np.round(sample.intensity / step) * step - sample.intensity) < 1e-6) >= 0.9
    )
    step, lowest = next(steps, 0.0), selection.lowest_intensity(sample.observations)[sample.rows]
    floor = np.ceil(lowest / step - 1e-6) * step - step / 2 if step else lowest
    note = assumption("fit_truncated", step=step)
    return np.where(np.isnan(floor), -np.inf, np.minimum(floor, sample.intensity)), [note]


def _cross_validate(regression: LeastSquares | RandomEffects, rows: Rows, progress: Progress) -> tuple[Floats, Floats]:
    """Predict each row without its earthquake, and give the jackknife covariance. Over 200 earthquakes share folds."""
    folds, terms = min(len(rows.counts), _MAX_FOLDS), rows.design.shape[1]
    predicted, estimates = np.full(len(rows.y), np.nan), np.full((folds, terms), np.nan)
    for fold in range(folds):
        progress(message("stage_cross_validating_law"), fold / folds)
        is_test = rows.group % folds == fold
        training = rows.take(~is_test)
        if len(training.y) > terms and training.has_full_rank:
            estimates[fold] = regression.refit(training)
            predicted[is_test] = rows.design[is_test] @ estimates[fold]
    deviations = estimates - estimates.mean(axis=0)
    return predicted, floats(deviations.T @ deviations * (folds - 1) / folds)
