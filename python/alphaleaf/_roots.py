"""The roots of a result, which wait without an open file until they are asked for."""

from __future__ import annotations

import gzip
import io
import os
import tempfile
import weakref
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error

# The bytes of an array that is held in memory. A thousand results then take at most 1 GB.
MOST_HELD = 1 << 20


def read_roots(path: Path, variables: int) -> NDArray[np.complex128]:
    """A file of `--save-roots`."""
    if path.suffix == ".zst":
        raise Error(f"{path}: Python does not read zstd; choose another `save_roots`")
    if path.suffix == ".npy":
        return np.asarray(np.load(path), np.complex128)
    data = path.read_bytes()
    data = gzip.decompress(data) if path.suffix == ".gz" else data
    if data.startswith(b"\x93NUMPY"):
        return np.asarray(np.load(io.BytesIO(data)), np.complex128)
    words = data.decode().split()[1:]
    parts = np.array([float(Fraction(w) if "/" in w else w) for w in words])
    return parts.view(np.complex128).reshape(-1, variables)


def stamp(path: Path) -> tuple[int, int, int] | None:
    """What changes when a file is replaced."""
    if not path.is_file():
        return None
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


def remove(path: Path, owner: int) -> None:
    """A forked process has copies of the results, and leaves their files alone."""
    if os.getpid() == owner:
        path.unlink(missing_ok=True)


class RootFile:
    """Roots on disk. A file that `is_own` is deleted with this object."""

    def __init__(self, path: Path, variables: int, is_own: bool) -> None:
        self.path, self.variables, self.is_own = path.absolute(), variables, is_own
        self.stamp = stamp(path)
        if is_own:
            weakref.finalize(self, remove, self.path, os.getpid())

    def read(self) -> NDArray[np.complex128]:
        if self.stamp is None or stamp(self.path) != self.stamp:
            raise Error(f"{self.path} no longer holds the roots of this result")
        return read_roots(self.path, self.variables)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A copy outlives a file of our own, so it is an array."""
        source = self.read() if self.is_own else super()
        return source.__reduce_ex__(protocol)


def keep(path: Path, variables: int, is_own: bool) -> NDArray[np.complex128] | RootFile:
    """The roots that a run has saved, in its scratch folder if the file `is_own`."""
    if path.suffix == ".npy" and path.is_file() and path.stat().st_size <= MOST_HELD:
        return read_roots(path, variables)
    if is_own:
        handle, name = tempfile.mkstemp(".npy", "alphaleaf-", path.parent.parent)
        os.close(handle)
        path = path.replace(name)
    return RootFile(path, variables, is_own)
