"""GIS files inside a zip or KMZ archive, in any of its folders or in an archive within it."""

import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from isoseist.core.errors import InputError
from isoseist.files.archives import open_zip, refuse_too_large
from isoseist.files.text import decode, require_file

ARCHIVE_SUFFIXES = (".zip", ".kmz")
DATASET_SUFFIXES = (
    ".geojson",
    ".json",
    ".shp",
    ".gpkg",
    ".gdb",
    ".kml",
    ".gml",
    ".dxf",
    ".tab",
    ".mif",
    ".fgb",
    ".gpx",
)
MAX_ARCHIVE_NESTING, MAX_MEMBERS = 3, 10_000
_COMPANION_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg", ".dat", ".map", ".id", ".ind", ".mid", ".xsd", ".gfs")
_NAME_IS_UTF8 = 0x800


@dataclass(frozen=True)
class Dataset:
    """A GIS file on disk. `member` is its path inside the user's archive, or empty if it was not in one."""

    path: Path
    member: str = ""


def is_geodatabase(path: Path) -> bool:
    """Whether a path is an Esri file geodatabase, which is a folder."""
    return path.suffix.lower() == ".gdb" and path.is_dir()


def holds_datasets(archive_path: Path) -> bool:
    """Whether an archive lists a GIS file, or another archive that may hold one."""
    with open_zip(archive_path) as archive:
        suffixes = {PurePosixPath(name).suffix.lower() for name in archive.namelist()}
    return not suffixes.isdisjoint((*DATASET_SUFFIXES, *ARCHIVE_SUFFIXES, ".gdbtable"))


@contextmanager
def datasets_in(path: Path) -> Iterator[list[Dataset]]:
    """The datasets that an archive holds, unpacked to a temporary folder; or else the file itself."""
    if path.suffix.lower() not in ARCHIVE_SUFFIXES:
        yield [Dataset(path)]
        return
    require_file(path)
    with TemporaryDirectory() as folder:
        # GDAL may still know a format that is not listed here.
        yield _Unpacker(Path(folder)).unpack(path, PurePosixPath(), 1) or [Dataset(path)]


class _Unpacker:
    """Unpacks nested archives. It makes up the files' names, so that no name in an archive is used as a path."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._stems: dict[str, str] = {}
        self._bytes = self._members = 0

    def unpack(self, source: Path, prefix: PurePosixPath, depth: int) -> list[Dataset]:
        if depth > MAX_ARCHIVE_NESTING:
            raise InputError.from_code("archive_nested_too_deep", limit=MAX_ARCHIVE_NESTING)
        members_by_copy: dict[Path, PurePosixPath] = {}
        with open_zip(source) as archive:
            self._count(archive.infolist())
            for info in archive.infolist():
                member = prefix / _name_of(info).lstrip("/")
                if info.is_dir() or "__MACOSX" in member.parts or member.name.startswith("."):
                    continue
                if member.suffix.lower().startswith(".gdb") or member.parent.suffix.lower() == ".gdb":
                    if not re.fullmatch(r"gdb|timestamps|a[0-9a-f]{8}\.gdb\w+", member.name):
                        continue
                    database = self._path_for(member.parent, ".gdb")
                    database.mkdir(exist_ok=True)
                    copy, members_by_copy[database] = database / member.name, member.parent
                elif member.suffix.lower() in (*DATASET_SUFFIXES, *ARCHIVE_SUFFIXES, *_COMPANION_SUFFIXES):
                    copy = self._path_for(member, member.suffix.lower())
                    members_by_copy[copy] = member
                else:
                    continue
                with archive.open(info) as packed, copy.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
        datasets = []
        for copy, member in members_by_copy.items():
            if copy.suffix in ARCHIVE_SUFFIXES:
                datasets += self.unpack(copy, member, depth + 1)
            elif copy.suffix in DATASET_SUFFIXES:
                datasets.append(Dataset(copy, str(member)))
        return datasets

    def _count(self, members: list[zipfile.ZipInfo]) -> None:
        self._members += len(members)
        if self._members > MAX_MEMBERS:
            raise InputError.from_code("archive_too_many_files", limit=MAX_MEMBERS)
        self._bytes += sum(member.file_size for member in members)
        refuse_too_large(self._bytes)

    def _path_for(self, member: PurePosixPath, suffix: str) -> Path:
        """The parts of one Shapefile get one stem."""
        stem = self._stems.setdefault(f"{member.parent}/{member.stem}".casefold(), f"file{len(self._stems)}")
        return self._folder / f"{stem}{suffix}"


def _name_of(info: zipfile.ZipInfo) -> str:
    """A member's name. Windows writes it in an unstated code page, which Python takes for cp437."""
    name = info.filename
    if not info.flag_bits & _NAME_IS_UTF8:
        name = decode(name.encode("cp437", "replace"))
    return name.replace("\\", "/")
