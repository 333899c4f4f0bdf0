"""Files whose paths pyogrio misreads go by a copy.

It takes a path for an address: `!` names an archive's member, and `;` ends the name. On Windows an archive's whole path
stands for a host, where brackets mean IPv6. And it knows an archive by a `.zip` in small letters only.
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
        yield (copy := Path(folder, _plain_name(path)))
        if copy.exists():
            shutil.copyfile(copy, path)


def _is_misread(path: Path) -> bool:
    if path.suffix.lower() == ".zip" and (path.suffix != ".zip" or re.search(r"[][]", str(path))):
        return True
    return "!" in str(path) or ";" in path.name


def _plain_name(path: Path) -> str:
    return re.sub(r"[][!;]", "_", path.stem) + (".zip" if path.suffix.lower() == ".zip" else path.suffix)
