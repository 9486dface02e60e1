"""What a run proved."""

from __future__ import annotations

import html
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._roots import RootFile, read_roots

# The keys of a summary that a display leaves out.
HIDDEN = {"theorem", "valid", "reason", "partition", "refined", "duplicates"}


def plain(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {entry}" for key, entry in value.items())
    if isinstance(value, list):
        return ", ".join(f"({plain(e)})" if isinstance(e, list) else e for e in value)
    return str(value)


class Result:
    """Each key of the command's JSON summary is an attribute; `summary` has them all.

    A result is true, and `ok`, if the command would exit with 0: every candidate is
    certified, every expectation holds, or the certificate is valid.
    """

    __module__ = "alphaleaf"

    theorem: str | None
    variables: list[str]
    distinct: int
    real: int
    nonreal: int
    undecided: int
    complete: bool

    def __init__(self, summary: dict[str, Any], ok: bool) -> None:
        self.summary = summary
        self.ok = ok
        self._roots: NDArray[np.complex128] | RootFile | Path | None = None

    def roots(self) -> NDArray[np.complex128]:
        """A row for each distinct root, to the accuracy of doubles, in no special order."""
        if self._roots is None:
            raise Error(
                "this result has no roots: it is of `verify`, or save_roots=False"
            )
        if isinstance(self._roots, RootFile):
            return self._roots.read()
        if isinstance(self._roots, Path):  # in a pickle of release 0.2.0
            return read_roots(self._roots, len(self.variables))
        return np.array(self._roots)

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["summary"][name]
        except KeyError:
            raise AttributeError(f"this result has no `{name}`") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.summary]

    def __bool__(self) -> bool:
        return self.ok

    def _parts(self) -> tuple[str, str, list[tuple[str, str]]]:
        """A heading, its sentences, and the rows below."""
        shown = {key: v for key, v in self.summary.items() if key not in HIDDEN}
        rows = [(key, plain(v)) for key, v in shown.items() if v not in ({}, [])]
        if self.summary.get("valid") is False:
            return "The certificate is NOT valid.", self.reason, rows
        if self.theorem is None:
            return "Nothing is proved:", "no root was certified.", rows
        return "Theorem.", self.theorem, rows

    def __repr__(self) -> str:
        heading, text, rows = self._parts()
        lines = (f"  {key:<20}{textwrap.shorten(value, 400)}" for key, value in rows)
        return "\n".join([f"{heading} {text}", *lines])

    def _repr_html_(self) -> str:
        heading, text, rows = self._parts()
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        table = "".join(
            f"<tr>{cell('th', key)}{cell('td', html.escape(value))}</tr>"
            for key, value in rows
        )
        return f"<p><b>{heading}</b> {html.escape(text)}</p><table>{table}</table>"
