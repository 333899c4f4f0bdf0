"""Temporary copies of the files whose paths pyogrio misreads.

It takes a path for a URL: `!` names an archive's member, and `;` ends the name. On Windows it takes an archive's whole
path for a host, in which brackets mean IPv6. It also recognises an archive only by a lower-case `.zip`.
"""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def readable_path(path: Path) -> Iterator[Path]:
    if not _is_misread(path):
        yield path
        return
    with TemporaryDirectory() as folder:
        if path.is_dir():
            shutil.copytree(path, Path(folder, _plain_name(path)))
        for part in path.parent.iterdir():
            if part.stem == path.stem and part.is_file():
                shutil.copyfile(part, Path(folder, _plain_name(part)))
        yield Path(folder, _plain_name(path))


@contextmanager
def writable_path(path: Path) -> Iterator[Path]:
    if not _is_misread(path):
        yield path
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder, _plain_name(path))
        yield copy
        if copy.exists():
            shutil.copyfile(copy, path)


def _is_misread(path: Path) -> bool:
    if path.suffix.lower() == ".zip" and (path.suffix != ".zip" or re.search(r"[][]", str(path))):
        return True
    return "!" in str(path) or ";" in path.name


def _plain_name(path: Path) -> str:
    return re.sub(r"[][!;]", "_", path.stem) + (".zip" if path.suffix.lower() == ".zip" else path.suffix)
