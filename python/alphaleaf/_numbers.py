"""Python's numbers in the command's notation."""

from __future__ import annotations

import numbers
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from ._errors import Error


def fraction(value: Any) -> str:
    """A rational number. `str` refuses long integers, and Decimal does not."""
    p, q = Decimal(int(value.numerator)), Decimal(int(value.denominator))
    return f"{p}" if q == 1 else f"{p}/{q}"


def is_float(value: Any) -> bool:
    """Whether it is a binary float of Python, NumPy, SymPy or mpmath."""
    is_wide = type(value).__name__ in ("Float", "mpf") and hasattr(value, "_mpf_")
    return is_wide or isinstance(value, (float, np.floating))


def binary_value(value: Any) -> Fraction | None:
    """The exact value of a float or a Decimal, if it is finite."""
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        # Of the numbers with no mantissa, only zero has no exponent.
        if exponent and not mantissa:
            return None
        size = int(mantissa) * Fraction(2) ** int(exponent)
        return -size if sign else size
    try:
        return Fraction(*value.as_integer_ratio())
    except (OverflowError, ValueError):
        return None


def shortest(value: Any) -> str:
    """The shortest decimal that reads back as this float, whatever `str` would print."""
    if isinstance(value, float):
        return float.__repr__(value)
    if isinstance(value, np.floating):
        if value == 0 or 1e-4 <= abs(float(value)) < 1e16:
            return np.format_float_positional(value, trim="0")
        return np.format_float_scientific(value, trim="-")
    from mpmath import libmp

    bits = max(getattr(value, "_prec", 0) or value.context.prec, value._mpf_[3])
    kind: Any = {11: np.float16, 24: np.float32, 53: np.float64}.get(bits)
    if kind and float(np.finfo(kind).tiny) <= abs(value) <= float(np.finfo(kind).max):
        return shortest(kind(float(value)))
    # SymPy prints two or three digits fewer than tell all floats of a precision apart.
    fewest = libmp.prec_to_dps(bits)
    texts = (str(libmp.to_str(value._mpf_, digits)) for digits in count(fewest))
    return next(t for t in texts if libmp.from_str(t, bits, "n") == value._mpf_)


class Floats:
    """Writes real numbers, and notes a float whose two readings differ."""

    def __init__(self) -> None:
        self.as_doubles = False
        self.doubtful: str | None = None

    def real(self, value: Any) -> str:
        if isinstance(value, numbers.Rational):
            return fraction(value)
        exact = binary_value(value)
        if exact is None:
            raise Error(f"{value} is not a finite number")
        if self.as_doubles or isinstance(value, Decimal):
            return fraction(exact)
        printed = shortest(value)
        if self.doubtful is None and Fraction(Decimal(printed)) != exact:
            self.doubtful = printed
        return printed
