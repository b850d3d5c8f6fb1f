"""Keeps two runs from writing one file. The system frees the lock of a run that is killed."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256

from distverify._base import InputError, printable
from distverify._storage.files import explaining_write_errors


def _is_free(descriptor: int) -> bool:
    """Take the lock. Where the file system has no locks, every file counts as free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _lock_path(path: str) -> str:
    """Beside the file, since each save replaces the file itself."""
    folder, name = os.path.split(os.path.realpath(path))
    return os.path.join(folder, f".{sha256(os.fsencode(name)).hexdigest()[:16]}.lock")


@contextmanager
def locked(path: str, kind: str) -> Iterator[None]:
    name = _lock_path(path)
    while True:
        with explaining_write_errors(path, kind):
            descriptor = os.open(name, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            if not _is_free(descriptor):
                raise InputError(
                    f"another run is using the {kind} {printable(path)}; wait for it to end, or "
                    "name another file"
                )
            # A run that has just ended may have removed the file that we hold.
            if not (os.path.exists(name) and os.path.samestat(os.stat(name), os.fstat(descriptor))):
                continue
            try:
                yield
                return
            finally:
                with suppress(OSError):
                    os.remove(name)
        finally:
            os.close(descriptor)
