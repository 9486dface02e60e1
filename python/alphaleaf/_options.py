"""Python's keywords as the command's options."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ._errors import Error
from ._numbers import fraction, is_float, shortest


def is_many(value: Any) -> bool:
    """Whether it is a collection. The polynomials of SymPy's rings are dictionaries."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    has_items = isinstance(value, Iterable) or getattr(value, "is_Matrix", False)
    return has_items and not isinstance(value, (str, bytes, Mapping))


def entries(mapping: Mapping[Any, Any], prefix: str = "") -> Iterator[str]:
    """{"real": ">=2", "counts": {"a": 1}} has `real>=2` and `counts.a=1`."""
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            yield from entries(value, f"{prefix}{key}.")
        else:
            text = word(value)
            sign = "" if text.startswith(("<", ">", "=", "!=")) else "="
            yield f"{prefix}{key}{sign}{text}"


def word(value: Any) -> str:
    """The value of an option."""
    if isinstance(value, (os.PathLike, bytes)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, Mapping):
        return ",".join(entries(value))
    if is_many(value):
        return ",".join(map(word, value))
    if isinstance(value, numbers.Rational):
        return fraction(value)
    return shortest(value).removesuffix(".0") if is_float(value) else str(value)


def words(name: str, value: Any) -> list[str]:
    """The arguments for one keyword."""
    flag = "--" + name.replace("_", "-")
    if name in ("help", "json"):
        raise Error(f"`{name}` is no option in Python")
    if value is None or isinstance(value, (bool, np.bool_)):
        return [flag] if value else []
    if name == "cite":
        pair = list(value) if is_many(value) else []
        if len(pair) != 2:
            raise Error('`cite` is a bound and its source, such as (27, "Cayley")')
        # The command would take a leading dash for that of an option.
        bound, text = map(word, pair)
        return [flag, bound, " " * text.startswith("-") + text]
    if name == "set" and (isinstance(value, Mapping) or is_many(value)):
        each = entries(value) if isinstance(value, Mapping) else value
        return [f"{flag}={entry}" for entry in each]
    return [f"{flag}={word(value)}"]
