"""pyGIMLi's meshes and its forward model of DC resistivity. No other module imports pyGIMLi."""

import importlib
import logging
import os
import tempfile
from functools import cache
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, IsoseistError
from isoseist.core.threads import thread_count
from isoseist.survey.elements import energies, wavenumbers
from isoseist.survey.line import Line
from isoseist.survey.section import Mesh

# Where pyGIMLi writes a file of settings when imported: on Linux, Windows and macOS.
_HOMES = ("XDG_CONFIG_HOME", "APPDATA", "HOME")
_INNER_REGION, _MIN_ANGLE_DEG = 2, 33
_MAX_NUMBERS, _MAX_OUTSIDE = 150_000_000, 0.9


@cache
def pygimli() -> Any:
    """Import pyGIMLi without letting it write its file of settings or take over the program's logging."""
    root, homes = logging.getLogger(), {name: os.environ.get(name) for name in _HOMES}
    handlers, level, silenced = root.handlers[:], root.level, root.manager.disable
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(dict.fromkeys(_HOMES, scratch))
        logging.disable()
        try:
            return importlib.import_module("pygimli")
        except ImportError as error:
            raise IsoseistError.from_code("survey_pygimli_missing", reason=error) from error
        finally:
            for name, value in homes.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value
            root.handlers[:] = handlers
            root.setLevel(level)
            logging.disable(silenced)


def _make_mesh(line: Line, depth_m: float, **meshing: float) -> tuple[Any, list[Any], Mesh]:
    """Give pyGIMLi's mesh and stations, relative to the first station so that no digits are lost, and our mesh."""
    pg, origin = pygimli(), floats([line.x_m[0], line.z_m[0]])
    stations = [pg.Pos(*point) for point in (np.column_stack([line.x_m, line.z_m]) - origin).tolist()]
    # The depth counts from the lower end, and a valley may lie lower still.
    depth_m += min(line.z_m[[0, -1]]) - line.z_m.min()
    outline = pg.meshtools.createParaMeshPLC(stations, paraDepth=depth_m, eSpacing=line.spacing_m, **meshing)
    mesh = pg.meshtools.createMesh(outline, quality=_MIN_ANGLE_DEG, smooth=[2, 10])
    return mesh, stations, Mesh(np.array(mesh.positions())[:, :2] + origin, _nodes(mesh))


def _nodes(mesh: Any) -> Ints:
    return np.array([[node.id() for node in cell.nodes()] for cell in mesh.cells()])


def mesh_for_rays(line: Line, depth_m: float) -> Mesh:
    largest_m2 = max(line.spacing_m / 2, depth_m / 8) ** 2 / 2
    return _make_mesh(line, depth_m, paraBoundary=0, boundary=0, paraMaxCellSize=largest_m2)[2]


class ResistivityForwardModel:
    """The forward model by quadratic 2.5-D finite elements. Cells outside `is_inner` extend far beyond the line."""

    def __init__(self, line: Line, electrodes: Ints, factors_m: Floats, depth_m: float, threads: int | None) -> None:
        pg, largest_m2 = pygimli(), max(2 * line.spacing_m, depth_m / 6) ** 2 / 2
        mesh, stations, self.mesh = _make_mesh(line, depth_m, paraDX=0.3, paraMaxCellSize=largest_m2)
        self.is_inner = np.array(mesh.cellMarkers()) == _INNER_REGION
        self._across, self._weights = wavenumbers(np.diff(line.along_ground_m).min(), 3 * np.ptp(line.along_ground_m))
        # The derivatives, and the potentials at some two nodes for each cell.
        if (len(electrodes) + 2 * len(stations) * len(self._across)) * len(self.is_inner) > _MAX_NUMBERS:
            raise InputError.from_code("survey_line_too_large", readings=len(electrodes), electrodes=len(stations))
        mesh.setCellMarkers(list(range(mesh.cellCount())))
        self._quadratic, self._data = mesh.createP2(), _container(stations, electrodes, factors_m)
        self._electrodes, self._nodes, self._potentials = electrodes, _nodes(self._quadratic), pg.core.RMatrix()
        self._operator = pg.core.DCMultiElectrodeModelling(verbose=False)
        self._operator.setData(self._data)
        self._operator.setMesh(self._quadratic, ignoreRegionManager=True)
        # Until this is set, pyGIMLi silently skips its threaded work, such as its own Jacobian.
        self._operator.setThreadCount(thread_count(threads))
        self._operator.setkValues(pg.Vector(self._across))
        self._operator.setWeights(pg.Vector(self._weights))
        self._operator.collectSubPotentials(self._potentials)
        self._solved, self._apparent, self._factors_m = floats([]), floats([]), factors_m
        x, z = self.mesh.nodes_m.T
        is_far = np.isin(x, [x.min(), x.max()]) | (z == z.min())
        self._rim = np.flatnonzero(is_far[self.mesh.triangles].sum(axis=1) > 1)

    def apparent_ohm_m(self, ohm_m: Floats) -> Floats:
        if not np.array_equal(ohm_m, self._solved):
            self._solved, self._apparent = ohm_m.copy(), floats(self._operator.response(pygimli().Vector(ohm_m)))
        return self._apparent

    def sensitivity(self, ohm_m: Floats) -> Floats:
        """Compute the Jacobian ∂ ln ρa / ∂ ln ρ [reading, cell] from the potentials of the forward solution."""
        self.apparent_ohm_m(ohm_m)
        rows = floats([self._potentials[row].array() for row in range(self._potentials.rows())])
        potentials = np.moveaxis(rows.reshape(len(self._across), -1, rows.shape[1]), 2, 0)
        corners = self.mesh.nodes_m[self.mesh.triangles]
        jacobian = energies(corners, self._nodes, potentials, self._electrodes, self._across, self._weights)
        jacobian /= ohm_m
        # pyGIMLi's response has no sign.
        jacobian *= (np.sign(jacobian.sum(axis=1)) * np.abs(self._factors_m / self._apparent))[:, None]
        # A factor on every cell is that factor on every reading. The rest is the current that leaves the mesh.
        rest = 1 - jacobian.sum(axis=1)
        jacobian[:, self._rim] += rest[:, None] / len(self._rim)
        # Potentials that are missing, or not the response's own, must give the zeros that a fit refuses.
        jacobian[(rest == 1) | (np.median(np.abs(rest)) > _MAX_OUTSIDE)] = 0
        return jacobian


def _container(stations: list[Any], electrodes: Ints, factors_m: Floats) -> Any:
    pg = pygimli()
    data = pg.DataContainerERT()
    for station in stations:
        data.createSensor(station, 1e-9)
    data.resize(len(electrodes))
    for name, column in zip("abmn", electrodes.T, strict=True):
        data.set(name, pg.Vector(column.astype(float)))
    data.set("valid", pg.Vector(len(electrodes), 1.0))
    data.set("k", pg.Vector(factors_m))
    return data
