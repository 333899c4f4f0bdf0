"""Vertical sections through the three-dimensional model of Vs."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.site.microzone.result import Microzonation

_POINTS, _DEPTHS = 200, 100


@dataclass(frozen=True, eq=False)
class Section:
    """`vs_m_s` [place, depth] is NaN outside the surveyed area. Depths count from the surface."""

    name: str
    lon: Floats
    lat: Floats
    along_m: Floats
    depths_m: Floats
    vs_m_s: Floats


def model_depths_m(result: Microzonation, count: int = _DEPTHS) -> Floats:
    return np.linspace(0, 1.2 * result.values["bedrock_m"].max(), count).round(2)


def sections_of(result: Microzonation) -> list[Section]:
    """Give the survey's sections. By default one joins the two farthest stations, and another crosses it."""
    mesh, sections = result.mesh, []
    lines = {name: 1000 * mesh.plane.project(*vertices.T) for name, vertices in result.survey.sections.items()}
    if not lines and len(mesh.edges):
        farthest = int(np.linalg.norm(mesh.xy_m - mesh.xy_m.mean(axis=0), axis=1).argmax())
        ends = sorted(
            [farthest, int(np.linalg.norm(mesh.xy_m - mesh.xy_m[farthest], axis=1).argmax())], key=mesh.lon.__getitem__
        )
        lines = {"along": mesh.xy_m[mesh.way(*ends)]}
        across = np.diff(mesh.xy_m[ends], axis=0)[0, ::-1] * [1, -1]
        offsets = (mesh.xy_m - mesh.xy_m.mean(axis=0)) @ across / (across @ across)
        if len(mesh.triangles) and np.ptp(offsets) > 0.05:
            lines["across"] = mesh.xy_m.mean(axis=0) + np.outer([offsets.min(), offsets.max()], across)
    for name, xy_m in lines.items():
        distance_m = np.cumsum([0, *np.linalg.norm(np.diff(xy_m, axis=0), axis=1)])
        along_m = np.linspace(0, distance_m[-1], _POINTS)
        lon, lat = mesh.plane.unproject(
            np.column_stack([np.interp(along_m, distance_m, axis) for axis in xy_m.T]) / 1000
        )
        depths_m = model_depths_m(result)
        sections.append(Section(name, lon, lat, along_m, depths_m, result.vs_at(lon, lat, depths_m)))
    return sections
