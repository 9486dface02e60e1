"""What SymPy assumes of a symbol. It simplifies by that, and leaves no trace of it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any

from ._command import warn
from ._errors import Error

Facts = frozenset[tuple[str, bool]]


def facts(symbol: Any) -> Facts:
    """All that is assumed, but that it commutes."""
    if isinstance(symbol, str):
        return frozenset()
    from sympy.core.assumptions import assumptions

    # A symbol knows what follows from its declaration, and asking again is slow.
    known = symbol.assumptions0 if symbol.is_Atom else assumptions(symbol)
    return frozenset(known.items()) - {("commutative", True)}


@cache
def implied_by(fact: str, holds: bool) -> Facts:
    import sympy

    return facts(sympy.Dummy(**{fact: holds}))


@cache
def declaration(known: Facts) -> str:
    """A few of these facts from which the others follow, in words."""
    said, left = [], set(known)
    while left:
        fact, holds = max(sorted(left), key=lambda own: len(implied_by(*own) & left))
        said.append(fact if holds else f"not {fact}")
        left -= implied_by(fact, holds)
    return " and ".join(said)


def require_number(symbol: Any) -> None:
    if getattr(symbol, "is_commutative", True) is False:
        raise Error(f"{symbol} does not commute, so it is no number")


def warn_of_assumptions(symbols: Iterable[Any]) -> None:
    alike: dict[Facts, list[str]] = {}
    for symbol in symbols:
        if known := facts(symbol):
            alike.setdefault(known, []).append(str(symbol))
    for known, (first, *others) in alike.items():
        also = f", like {', '.join(others)}" if others else ""
        warn(
            f"{first} is declared {declaration(known)}{also}. That is no condition of "
            "the theorem, though SymPy may have simplified by it; use plain symbols"
        )


def require_whole_conditions(symbols: Iterable[Any]) -> None:
    """If p is declared positive, (p > 0) & (p < 5) has become p < 5.

    Conditions are about real roots, so to be declared real is no cause to refuse them.
    """
    for symbol in symbols:
        known = facts(symbol)
        if not known <= implied_by("real", True):
            raise Error(
                f"{symbol} is declared {declaration(known)}, so SymPy may have dropped a "
                "condition on it; use a plain symbol, or write the conditions as strings"
            )
