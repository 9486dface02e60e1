"""Finding the `alphaleaf` command that belongs to this package."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

from ._errors import Error

# That of Cargo.toml. A package that is only on PYTHONPATH has no metadata to ask.
VERSION = "0.2.0"


def places() -> Iterator[Path]:
    """Where the command is if it was installed with this package, and then PATH."""
    yield Path(__file__).parent.parent / "bin" / "alphaleaf"
    with contextlib.suppress(metadata.PackageNotFoundError):
        files = metadata.files("alphaleaf") or []
        yield from (Path(file.locate()) for file in files if file.name == "alphaleaf")
    for folder in sysconfig.get_path("scripts"), *os.get_exec_path():
        yield Path(folder).absolute() / "alphaleaf"


def version_of(command: Path) -> str:
    try:
        ran = subprocess.run(
            [command, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return "a command that does not run"
    return ran.stdout.decode(errors="replace").strip()


@cache
def executable() -> Path:
    """The first command with this package's version."""
    others: dict[Path, str] = {}
    for place in places():
        if os.path.isfile(place) and place not in others:
            others[place] = version_of(place)
            if others[place] == f"alphaleaf {VERSION}":
                return place
    found = "".join(f"; {place} is {version}" for place, version in others.items())
    raise Error(
        f"the command alphaleaf {VERSION} is missing{found}; "
        "install this package with pip, or put that version on PATH"
    )
