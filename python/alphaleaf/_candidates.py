"""Candidates, as a file or a stream that the command reads."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ._command import Command
from ._errors import Error
from ._numbers import binary_value, fraction, is_float, shortest

# A symbolic coordinate such as sqrt(2) is evaluated to this many digits.
DIGITS = 50


def real(value: Any, is_exact: bool) -> str:
    """A float's shortest decimal is as good a candidate, unless it is tested as given."""
    if isinstance(value, numbers.Rational):
        return fraction(value)
    if not is_float(value):
        return str(value)
    exact = binary_value(value) if is_exact else None
    return shortest(value) if exact is None else fraction(exact)


def coordinate(value: Any, is_exact: bool) -> str:
    if type(value) in (float, complex, np.float64, np.complex128) and not is_exact:
        return f"({float(value.real)},{float(value.imag)})"
    if isinstance(value, str):
        return value
    if hasattr(value, "as_real_imag"):
        parts = [
            p if p.is_Rational or p.is_Float else p.evalf(DIGITS)
            for p in value.as_real_imag()
        ]
    elif isinstance(value, (list, tuple, np.ndarray)) and len(value) == 2:
        parts = list(value)
    elif hasattr(value, "imag") and not isinstance(value, np.ndarray):
        parts = [value.real, value.imag]
    else:
        raise Error(f"{value!r} is not a number")
    return f"({real(parts[0], is_exact)},{real(parts[1], is_exact)})"


def lines(
    rows: Iterable[Any], names: Mapping[Any, str], is_exact: bool
) -> Iterator[str]:
    """A list with one candidate on each line. Without its last bracket it is refused."""
    count = 0
    for count, row in enumerate(rows, 1):
        try:
            if isinstance(row, Mapping):
                pairs = (
                    (names.get(key, key), coordinate(z, is_exact))
                    for key, z in row.items()
                )
                entries = [f"{name} -> {text}" for name, text in pairs]
            else:
                is_many = hasattr(row, "__len__") or isinstance(row, Iterable)
                values = row if is_many and not isinstance(row, str) else [row]
                entries = [coordinate(z, is_exact) for z in values]
        except Error as error:
            raise Error(f"candidate {count}: {error}") from None
        yield ("{{" if count == 1 else ",\n{") + ", ".join(entries) + "}"
    yield "}\n" if count else "0\n"


def give(
    command: Command, candidates: Any, names: Mapping[Any, str], is_exact: bool
) -> str | os.PathLike[str]:
    """Where the command will find these points."""
    if isinstance(candidates, (str, os.PathLike)):
        return candidates
    if hasattr(candidates, "columns") and hasattr(candidates, "itertuples"):
        titles = list(candidates.columns)
        rows = candidates.itertuples(index=False)
        is_named = all(isinstance(title, str) for title in titles)
        candidates = (dict(zip(titles, row)) for row in rows) if is_named else rows
    elif getattr(candidates, "is_Matrix", False):
        candidates = candidates.tolist()
    if isinstance(candidates, np.ndarray) and candidates.dtype.kind in "iufc":
        path = command.folder / "candidates.npy"
        np.save(path, np.asarray(candidates))
        command.places[str(path)] = lambda _: "the candidates"
        return path
    if not isinstance(candidates, Iterable) or isinstance(candidates, Mapping):
        raise Error("the candidates are an array, a path, or an iterable of points")
    command.input = lines(candidates, names, is_exact)
    command.places["standard input"] = lambda k: (
        f"candidate {k}" if k else "the candidates"
    )
    return "-"
