"""The published equations and relations that the package knows, as one table."""

from dataclasses import dataclass

from isoseist.attenuation.ellipses import ELLIPSES, VaryingRatio
from isoseist.attenuation.linear import LinearEquation, full_formula
from isoseist.attenuation.model import Model
from isoseist.attenuation.ranges import is_point_law
from isoseist.attenuation.registry import built_in_names, get_model, usable_plugins

_ARTIKOV, _FROLOVA, _DZHANUZAKOV = "Artikov et al. 2020", "Frolova et al. 2019", "Dzhanuzakov"
# Frolova's table 4: each zone's azimuth, and the ratio of its first isoseismal and of its first three.
_KOPET_DAG = (
    (116, 1.96, 1.85),
    (132, 1.99, 2.06),
    (143, 1.74, 1.64),
    (57, 1.7, 1.7),
    (117, None, None),
    (92, None, None),
    (69, 1.6, 1.5),
    (105, None, None),
)


@dataclass(frozen=True)
class Equation:
    """One published equation or relation. A value that is not published is None.

    Attributes
    ----------
    name : str
        Its name. A law or an ellipse can be chosen by this name.
    kind : str
        "law", "ellipse", "relation" or "zone".
    formula : str
        The equation as text; empty if it is too long to show.
    reference : str
        Its publication.
    scale : str
        The scale of its magnitudes; empty if it takes none.
    sigma : float or None
        Its standard deviation, in the unit of what it predicts.
    magnitude_range : (float, float) or None
        The magnitudes for which it holds.
    depth_range_km : (float, float) or None
        The depths for which it holds, in km.
    distance_km : float or None
        The distance up to which it holds, in km.
    remark : str
        Its caveats, in English.
    """

    name: str
    kind: str
    formula: str
    reference: str
    scale: str = "Ms"
    sigma: float | None = None
    magnitude_range: tuple[float, float] | None = None
    depth_range_km: tuple[float, float] | None = None
    distance_km: float | None = None
    remark: str = ""


_OTHERS = (
    Equation("dzhanuzakov", "ellipse", "dzhanuzakov_along and dzhanuzakov_across", _DZHANUZAKOV, distance_km=200),
    Equation("1.5", "ellipse", "major/minor = 1.5", f"{_FROLOVA}, Caucasus", scale=""),
    Equation("I0", "relation", "I0 = 0.92 M + 2.08", _ARTIKOV, sigma=0.62, magnitude_range=(3.7, 8.4)),
    Equation("I0", "relation", "I0 = 1.14 M − 1.28 lg H + 2.28", _ARTIKOV, sigma=0.57, magnitude_range=(3.7, 8.4)),
    Equation("aptikaev2012", "relation", "lg PGA (cm/s²) = 0.4 I − 0.755", "Aptikaev 2012", scale="", sigma=0.08),
    *(
        Equation(formula.split(" = ")[0].removeprefix("lg "), "relation", formula, _DZHANUZAKOV)
        for formula in (
            "lg Lx = 0.5 M − 1.8",
            "lg Lz = 0.3 M − 0.8",
            "lg W = 0.26 M − 0.56",
            "lg Hmin = 0.24 M − 0.48",
            "I0,max = 0.59 M + 5.2",
            "ν = 5.3 − 1.5 lg H",
            "ν = 6.02 − 0.36 M",
            "lg S = 1.1 M − 0.5 I − 0.4 lg H",
        )
    ),
    *(
        Equation(
            f"Kopet Dag {number}",
            "zone",
            f"azimuth = {azimuth}°" + (f", major/minor = {first:g} (first), {three:g} (first three)" if first else ""),
            _FROLOVA,
            scale="",
        )
        for number, (azimuth, first, three) in enumerate(_KOPET_DAG, start=1)
    ),
)


def list_equations() -> list[Equation]:
    """List the intensity prediction equations, the ellipses, the related formulas and the Kopet Dag zones.

    Returns
    -------
    list of Equation
        The built-in entries, and the installed plug-ins that are point-source intensity equations.
    """
    plugins, _ = usable_plugins()
    laws = [describe_law(law) for law in (*map(get_model, built_in_names()), *plugins) if is_point_law(law)]
    ratios = [
        Equation(shape.name, "ellipse", shape.formula, shape.reference, shape.scale, shape.sigma)
        for shape in ELLIPSES.values()
        if isinstance(shape, VaryingRatio)
    ]
    return [*laws, *ratios, *_OTHERS]


def describe_law(law: Model) -> Equation:
    formula, sigma = "", None
    if isinstance(law, LinearEquation):
        formula, sigma = full_formula(law), law.sigma
    validity = law.validity
    return Equation(
        name=law.name,
        kind="law",
        formula=formula,
        reference=law.reference,
        scale=law.scale,
        sigma=sigma,
        magnitude_range=validity.magnitude,
        depth_range_km=validity.supported_depth_km,
        distance_km=validity.distance_km,
        remark=" ".join(str(note) for note in law.notes() if note.code != "equation"),
    )
