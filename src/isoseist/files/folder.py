"""Writing a file, or a folder of files, whole or not at all."""

import os
import shutil
import threading
import time
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from isoseist.core.errors import OutputError
from isoseist.files.output.lock import SCRATCH_PREFIX, is_locked_by_this_thread, locked, release_all, scratch_stems
from isoseist.files.output.replacement import NEW, is_unfinished, replace_files, undo_replacement

_REPLACEMENT_LOCK = threading.Lock()  # held while a folder is incomplete
_UNFINISHED: set[Path] = set()
_MADE_PARENTS: list[Path] = []
# On Windows a virus scanner holds a new file for a moment, and then neither it nor its folder can be renamed.
_WAITS_S = (0.1, 0.3, 0.6, 1.0) if os.name == "nt" else ()


@contextmanager
def reserved(destination: Path) -> Iterator[None]:
    """Keep other runs away from a folder or file of results, and find out now whether it can be written.

    If a run was killed as it replaced the folder's files, the earlier results are put back first. Reserving it again in
    the same thread does nothing.
    """
    target = destination.resolve()
    if is_locked_by_this_thread(target):
        yield
        return
    _require_folder(destination.absolute().parent)
    with _parents_of(target), locked(target):
        try:
            _clear_up_after_killed_runs(target)
            _try_writing(target)
        except OSError as error:
            raise _unwritable(destination, error) from error
        yield


def check_destination(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that `whole_folder` would refuse for its content, before the work is done."""
    _require_folder(folder)
    if not overwrite and folder.is_dir() and _holds_files(folder):
        raise OutputError.from_code("folder_not_empty", file=folder)


@contextmanager
def whole_folder(
    folder: Path,
    *,
    overwrite: bool = False,
    outdated: Collection[str] = (),
    inputs: Collection[Path] = (),
    manifest: str = "",
) -> Iterator[Path]:
    """Give a scratch folder whose files move to `folder` together once the block has succeeded.

    With `overwrite`, files of the same names and those named in `outdated` go; all others stay, and `inputs` are
    never replaced. The file named `manifest` goes first and comes last, so a folder that has it is whole.
    """
    with reserved(folder):
        check_destination(folder, overwrite)
        target = folder.resolve()
        try:
            with _scratch_for(target) as scratch:
                (scratch / NEW).mkdir()
                yield scratch / NEW
                if target.exists():
                    _check_still_empty(target, overwrite)
                    _replace_results(scratch, target, outdated, {path.resolve() for path in inputs}, manifest)
                else:
                    with _REPLACEMENT_LOCK:
                        _rename(scratch / NEW, target)
        except OSError as error:
            raise _unwritable(folder, error) from error


def check_file(path: Path, overwrite: bool, inputs: Collection[Path] = ()) -> None:
    """Refuse a file that `whole_file` would refuse, before the work is done."""
    if path.is_dir() or path.resolve() in {other.resolve() for other in inputs}:
        raise OutputError.from_code("output_replaces_input", file=path)
    if path.exists() and not overwrite:
        raise OutputError.from_code("output_file_exists", file=path)


@contextmanager
def whole_file(path: Path, *, overwrite: bool = False, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Give a scratch file that becomes `path` once the block has succeeded."""
    check_file(path, overwrite, inputs)
    scratch = path.with_name(f"{SCRATCH_PREFIX}{uuid.uuid4().hex[:8]}")
    try:
        _UNFINISHED.add(scratch)
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        _with_retries(scratch.replace, path)
    except OSError as error:
        raise OutputError.from_code("output_file_unwritable", file=path, reason=error.strerror or error) from error
    finally:
        _discard(scratch)


def abandon_writing() -> None:
    """Prepare for the process to end: wait until no folder is half replaced, and let no replacement begin."""
    _REPLACEMENT_LOCK.acquire()
    for scratch in list(_UNFINISHED):
        _discard(scratch)
    release_all()
    _remove_if_empty(list(_MADE_PARENTS))


def _require_folder(folder: Path) -> None:
    """Refuse a path that is not a folder and cannot become one."""
    existing = next((path for path in (folder, *folder.absolute().parents) if path.exists()), None)
    if existing is None:
        raise OutputError.from_code("output_drive_missing", file=folder)
    if not existing.is_dir():
        raise OutputError.from_code("output_folder_is_file", file=existing)


def _unwritable(destination: Path, error: OSError) -> OutputError:
    return OutputError.from_code("output_folder_unwritable", file=destination, reason=error.strerror or error)


@contextmanager
def _parents_of(target: Path) -> Iterator[None]:
    """Make the missing parents, and remove them again if nothing was written there."""
    missing = [parent for parent in reversed(target.parents) if not parent.exists()]
    _MADE_PARENTS.extend(missing)
    try:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise _unwritable(target, error) from error
        yield
    finally:
        _remove_if_empty(missing)


def _remove_if_empty(made_parents: list[Path]) -> None:
    for parent in reversed(made_parents):
        with suppress(OSError):
            parent.rmdir()
        with suppress(ValueError):
            _MADE_PARENTS.remove(parent)


@contextmanager
def _scratch_for(target: Path) -> Iterator[Path]:
    """A temporary folder on the target's own disk, so that moving is renaming."""
    beside, inside = scratch_stems(target)
    stem = inside if target.is_dir() else beside
    scratch = stem.with_name(f"{stem.name}-{uuid.uuid4().hex[:8]}")
    try:
        _UNFINISHED.add(scratch)
        scratch.mkdir()
        yield scratch
    finally:
        _discard(scratch)


def _try_writing(target: Path) -> None:
    with _scratch_for(target) as scratch:
        # Under its own name, which the system may not allow; and with content, for which the disk may have no room.
        (scratch / (target.name or NEW)).write_bytes(b"isoseist")


def _clear_up_after_killed_runs(target: Path) -> None:
    for stem in scratch_stems(target):
        for scratch in stem.parent.glob(f"{stem.name}-*"):
            undo_replacement(scratch, target, _rename)
            _discard(scratch)


def _rename(source: Path, destination: Path) -> None:
    _with_retries(source.rename, destination)


def _with_retries(move: Callable[[Path], Path], destination: Path) -> Path:
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            return move(destination)
        time.sleep(wait_s)
    return move(destination)


def _discard(scratch: Path) -> None:
    with suppress(OSError):
        if not scratch.is_dir():
            scratch.unlink()
        elif not is_unfinished(scratch):
            shutil.rmtree(scratch, ignore_errors=True)
    _UNFINISHED.discard(scratch)


def _holds_files(folder: Path) -> bool:
    """Whether a folder holds anything besides lock files and scratch folders."""
    return any(not path.name.startswith(SCRATCH_PREFIX) for path in folder.iterdir())


def _check_still_empty(target: Path, overwrite: bool) -> None:
    if not overwrite and _holds_files(target):
        raise OutputError.from_code("output_folder_changed", file=target)


def _replace_results(scratch: Path, target: Path, outdated: Collection[str], inputs: set[Path], manifest: str) -> None:
    new_names = [path.name for path in (scratch / NEW).iterdir()]
    for path in (target / name for name in new_names):
        if path in inputs or path.is_dir():
            raise OutputError.from_code("output_folder_holds_input", file=path)
    replaced = {*new_names, *outdated}
    old_names = [path.name for path in target.iterdir() if path.name in replaced and path.is_file()]
    old_names = [name for name in old_names if target / name not in inputs]
    with _REPLACEMENT_LOCK:
        replace_files(
            scratch,
            target,
            old_names=sorted(old_names, key=lambda name: (name != manifest, name)),
            new_names=sorted(new_names, key=lambda name: (name == manifest, name)),
            move=_rename,
        )
