"""Isoseismals as rows, for files and for the console."""

from isoseist.attenuation.isoseismal_lines import Isoseismals

COLUMNS = ("intensity", "radius_km", "semi_major_km", "semi_minor_km", "area_km2", "law", "extrapolated")


def isoseismal_rows(result: Isoseismals) -> list[dict[str, object]]:
    return [
        {name: round(getattr(line, name), 3) for name in COLUMNS[:5]}
        | {"law": result.field.law.name, "extrapolated": line.is_extrapolated}
        for line in result.lines
    ]
