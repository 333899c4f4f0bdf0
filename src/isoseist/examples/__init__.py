"""Ready studies to start from."""

from importlib import resources
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from isoseist.core.errors import InputError, choose_from
from isoseist.files.folder import whole_folder

__all__ = ["write_example"]


class Example(NamedTuple):
    """`arguments` follow `command` and `main`; those that are no flags are files. It adds to the files of `base`."""

    command: str
    main: str
    arguments: str = ""
    base: str | None = None
    is_complete: bool = True  # some data may not be redistributed
    is_simulated: bool = True
    real_files: tuple[str, ...] = ()  # published data among the simulated


EXAMPLES = {
    "uzbekistan": Example("hazard run", "study.toml", is_simulated=False),
    "ibragimov2024": Example("hazard run", "study.toml", base="uzbekistan", is_complete=False, is_simulated=False),
    "macroseismic": Example("hazard run", "study.toml", base="uzbekistan"),
    "microzonation": Example("site microzone", "survey.toml", real_files=("profile.csv", "pickets.csv")),
    "flood": Example("flood run", "flood.toml"),
    "geophysics": Example("survey resistivity", "crest.dat"),
    "reservoir": Example(
        "monitor reservoir", "catalog.csv", "levels.csv --reservoir outline.geojson --zone-edges=25,100,350"
    ),
    "sensor": Example("monitor calibrate", "tests.csv", "--channels channels.csv --against last.csv"),
    "geomagnetic": Example(
        "monitor geomagnetic",
        "daily.csv",
        "annual.csv --reference=Observatory --stations stations.csv --catalog catalog.csv --surveys route.csv",
    ),
    "stress": Example("stress run", "stress.toml"),
}


def write_example(name: str, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Copy an example's study and data into a folder.

    Parameters
    ----------
    name : str
        uzbekistan, ibragimov2024, macroseismic, microzonation, flood, geophysics, reservoir, sensor, geomagnetic or
        stress.
    folder : str or path-like
        The folder to create.
    overwrite : bool
        Whether to write into a folder that is not empty.

    Returns
    -------
    pathlib.Path
        The example's main file.
    """
    if name not in EXAMPLES:
        raise InputError.from_code("example_unknown", remedy=choose_from(name, EXAMPLES), name=name)
    with whole_folder(Path(folder), overwrite=overwrite) as scratch:
        for part in filter(None, (EXAMPLES[name].base, name)):
            for file in resources.files(__package__).joinpath(part).iterdir():
                (scratch / file.name).write_bytes(file.read_bytes())
    return Path(folder) / EXAMPLES[name].main
