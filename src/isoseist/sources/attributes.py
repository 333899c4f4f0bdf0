"""The attributes that files of zones and of faults have in common."""

from isoseist.files.headers import Field

LAW_FIELDS = (
    Field("a", "a, a value, a val, agr"),
    Field("b", "b, b value, b val, bgr"),
    Field("mmin", "mmin, min mag, ммин"),
    Field("mmax", "mmax, max mag, ммакс"),
)
PLANE_FIELDS = (
    Field("strike_deg", "strike deg, strike, простирание"),
    Field("dip_deg", "dip deg, dip, average dip, угол падения"),
    Field("rake_deg", "rake deg, rake, average rake"),
)
REGION = Field("region", "tectonic region, trt")

# A 0 is an empty cell if the second attribute is 0 too.
WITNESSES = {"a": "b", "rate": "b", "strike_deg": "dip_deg", "rake_deg": "dip_deg", "azimuth_deg": "major_over_minor"}
