"""One run at a time for a folder of results.

The locks are the operating system's, so they end with the process that holds them, however it dies. A lock file that
is left behind blocks nothing.
"""

import errno
import hashlib
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from isoseist.core.errors import OutputError

SCRATCH_PREFIX = ".isoseist-"
# Any other failure counts as a lock that another run holds, because systems report that in different ways.
_LOCKS_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)

_owners: dict[Path, int] = {}  # the thread that has locked each target
_open_locks: dict[Path, int] = {}  # the descriptor of each lock file


def scratch_stems(target: Path) -> list[Path]:
    """How the names of the temporary files of `target` begin: beside it, and then inside it."""
    name_digest = hashlib.sha256(os.fsencode(os.path.normcase(target.name))).hexdigest()[:8]
    return [target.parent / f"{SCRATCH_PREFIX}{name_digest}", target / f"{SCRATCH_PREFIX}run"]


def is_locked_by_this_thread(target: Path) -> bool:
    return _owners.get(target) == threading.get_ident()


@contextmanager
def locked(target: Path) -> Iterator[None]:
    """Lock a resolved path whose parent exists, or refuse if another run has done so.

    There are two lock files because the target may not exist yet, and its parent may not be writable.
    """
    with ExitStack() as stack:
        for stem in scratch_stems(target):
            lock_file = stem.with_name(f"{stem.name}.lock")
            if _acquire(lock_file, target):
                stack.callback(_release, lock_file)
        _owners[target] = threading.get_ident()
        stack.callback(_owners.pop, target, None)
        yield


def release_all() -> None:
    """Remove the lock files of a process that is about to end without unwinding."""
    for lock_file in list(_open_locks):
        _release(lock_file)


def _acquire(lock_file: Path, target: Path) -> bool:
    """Take a lock. Returns False if the file system has no locks, as on some network drives."""
    while True:
        try:
            descriptor = os.open(lock_file, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError:
            return False
        try:
            _lock_descriptor(descriptor)
        except OSError as error:
            os.close(descriptor)
            if error.errno not in _LOCKS_UNSUPPORTED:
                raise OutputError.from_code("output_folder_locked", file=target) from None
            with suppress(OSError):
                lock_file.unlink()
            return False
        if _still_names(lock_file, descriptor):
            _open_locks[lock_file] = descriptor
            return True
        os.close(descriptor)


def _still_names(lock_file: Path, descriptor: int) -> bool:
    """Whether the path still names the open file. Its last holder may have removed it before we locked it."""
    if sys.platform == "win32":
        return True  # an open file cannot be removed there
    try:
        return os.path.samestat(lock_file.stat(), os.fstat(descriptor))
    except FileNotFoundError:
        return False


def _lock_descriptor(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl  # noqa: TID251

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(lock_file: Path) -> None:
    descriptor = _open_locks.pop(lock_file, None)
    if descriptor is None:
        return
    # Windows removes only a closed file. Elsewhere the file must go while it is still locked.
    if sys.platform == "win32":
        os.close(descriptor)
    with suppress(OSError):
        lock_file.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
