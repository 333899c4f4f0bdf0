"""Ready studies to start from."""

from importlib import resources
from os import PathLike
from pathlib import Path

from isoseist.core.errors import InputError, choose_from
from isoseist.files.folder import whole_folder

__all__ = ["write_example"]

# Each example's folders; a later one's files replace an earlier one's.
_FOLDERS = {
    "uzbekistan": ("uzbekistan",),
    "ibragimov2024": ("uzbekistan", "ibragimov2024"),
    "macroseismic": ("uzbekistan", "macroseismic"),
    "microzonation": ("microzonation",),
}


def write_example(name: str, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Copy an example's study and data into `folder`, and return the path of its study or survey."""
    if name not in _FOLDERS:
        raise InputError(f"there is no example '{name}'", choose_from(name, _FOLDERS))
    with whole_folder(Path(folder), overwrite=overwrite) as scratch:
        for file in (file for part in _FOLDERS[name] for file in resources.files(__package__).joinpath(part).iterdir()):
            (scratch / file.name).write_bytes(file.read_bytes())
    return Path(folder) / ("survey.toml" if name == "microzonation" else "study.toml")
