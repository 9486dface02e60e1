"""SymPy's expressions as text, with a `let` for each shared part and nothing expanded.

Each walk visits a shared part once and needs no recursion, since the tree that an
expression stands for can be far larger than the expression.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._assumptions import require_number, require_whole_conditions, warn_of_assumptions
from ._errors import Error
from ._numbers import Floats

KEYWORDS = {
    "variables",
    "parameters",
    "let",
    "nonzero",
    "count",
    "conjugate",
    "complex",
}

OPERATIONS = {"Add", "Mul", "Pow", "UnevaluatedExpr"}

# These are passed on by name.
FUNCTIONS = {"exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"}

# Each with its spellings, of which a system may use some as names.
CONSTANTS = {"Pi": ["pi", "Pi", "PI", "π"], "Exp1": ["exp(1)", "Exp(1)"]}

# How tightly a text holds together.
SUM, PRODUCT, POWER, ATOM = range(4)


def is_name(text: str) -> bool:
    is_word = re.fullmatch(r"(?!\d)\w[\w′₋]*(\[[0-9,]+\])*", text)
    return bool(is_word) and (text[0].isalpha() or text[0] == "_")


def kind_of(node: Any) -> str | None:
    """The name of its class, if that is SymPy's own. Function("sin") is no sine."""
    import sympy

    name = type(node).__name__
    homes = sympy, sympy.core.numbers
    return name if any(getattr(h, name, None) is type(node) for h in homes) else None


class Names:
    """A different name, which the command can read, for each variable and parameter."""

    def __init__(self, keys: list[Any]) -> None:
        self.by_key: dict[Any, str] = {}
        self.taken = {str(key).replace(" ", "") for key in keys}
        used: set[str] = set()
        for key in keys:
            if key in self.by_key:
                raise Error(f"{key} is given twice among the variables and parameters")
            kinds = ("is_number", "is_Add", "is_Mul", "is_Pow")
            if not isinstance(key, str) and any(getattr(key, k, True) for k in kinds):
                raise Error(f"{key!r} is no symbol, so it is no variable or parameter")
            require_number(key)
            name = str(key).replace(" ", "")
            if not is_name(name) or name in used or name.lower() in KEYWORDS:
                stem = re.sub(r"\W+", "_", name).strip("_")
                stem = stem if is_name(stem) else "v" + stem
                stem += "_" if stem.lower() in KEYWORDS else ""
                name = self.fresh(itertools.chain([stem], numbered(stem + "_")))
            self.by_key[key] = name
            used.add(name)
        # The symbol that each name which was given as a string has been used for.
        self.bound: dict[str, Any] = {}

    def fresh(self, choices: Iterable[str]) -> str:
        name = next(name for name in choices if name not in self.taken)
        self.taken.add(name)
        return name

    def find(self, key: Any) -> str | None:
        if key in self.by_key:
            return self.by_key[key]
        if isinstance(key, str):
            return key if key in self.by_key.values() else None
        is_named = key.is_Symbol or getattr(key, "is_Indexed", False)
        if not is_named or str(key) not in self.by_key:
            return None
        if str(key) not in self.bound:
            require_number(key)
        if self.bound.setdefault(str(key), key) != key:
            raise Error(f"two different symbols are called {key}")
        return self.by_key[str(key)]

    def symbols(self) -> list[Any]:
        return [*self.by_key, *self.bound.values()]

    def of(self, key: Any) -> str:
        if name := self.find(key):
            return name
        twin = "; another symbol has this name, but other assumptions"
        has_twin = any(str(known) == str(key) for known in self.by_key)
        raise Error(f"{key} is neither a variable nor a parameter{twin * has_twin}")


def numbered(stem: str) -> Iterator[str]:
    return (f"{stem}{k}" for k in itertools.count(1))


def bracketed(part: tuple[str, int], needed: int) -> str:
    return part[0] if part[1] >= needed else f"({part[0]})"


def as_sympy(value: Any) -> Any:
    import sympy

    if isinstance(value, bool) or value is sympy.true or value is sympy.false:
        raise Error(
            f"this is {value} already. Write Eq(a, b) for a == b and Ne(a, b) for a != b, "
            "and use symbols without assumptions"
        )
    domain = getattr(getattr(value, "ring", value), "domain", None)
    if domain is not None and domain.characteristic():
        raise Error(f"the coefficients are in {domain}, and must be complex numbers")
    value = value.as_expr() if hasattr(value, "as_expr") else value
    try:
        return sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise Error(f"a {type(value).__name__} is no expression") from None


class Writer:
    def __init__(self, names: Names, as_doubles: str | None) -> None:
        self.names, self.as_doubles, self.floats = names, as_doubles, Floats()
        self.uses: Counter[Any] = Counter()
        self.texts: dict[Any, tuple[str, int]] = {}
        self.lets: list[str] = []
        self.let_names = numbered("t")

    @property
    def unit(self) -> str:
        return "complex(0, 1)" if "I" in self.names.taken else "I"

    def constant(self, value: Any) -> str:
        """The value of a parameter."""
        self.floats.as_doubles = self.as_doubles in ("parameters", "all")
        if isinstance(value, str):
            return value
        if isinstance(value, np.ndarray) and value.size == 1:
            return self.constant(value.flat[0])
        if not isinstance(value, (int, float, complex, Fraction, Decimal, np.number)):
            self.texts.clear()
            return self.expression(as_sympy(value))
        real, imaginary = self.floats.real(value.real), self.floats.real(value.imag)
        return f"{real} + ({imaginary})*{self.unit}" if value.imag else real

    def statements(
        self, rows: list[tuple[str, str, list[Any]]]
    ) -> list[tuple[str, str]]:
        """Each row has a place, the start of its statement, and the items that follow."""
        self.floats.as_doubles = self.as_doubles in ("coefficients", "all")
        self.texts.clear()
        found: list[tuple[str, str]] = []
        place = ""
        try:
            for place, _, items in rows:
                items[:] = [part for item in items for part in self.survey(item)]
            warn_of_assumptions(self.names.symbols())
            for place, start, items in rows:
                if start.startswith("count") and any(
                    not isinstance(i, str) for i in items
                ):
                    require_whole_conditions(self.names.symbols())
                text = ", ".join(self.item(item, start) for item in items)
                found += [(place, let) for let in self.lets] + [(place, start + text)]
                self.lets.clear()
        except Error as error:
            raise Error(f"{place}: {error}") from None
        return found

    def operands(self, node: Any) -> tuple[Any, ...]:
        is_leaf = node.is_Atom or self.names.find(node)
        if is_leaf or getattr(node, "is_Indexed", False):
            return ()
        kind = kind_of(node)
        if kind not in OPERATIONS and kind not in FUNCTIONS:
            own = type(node).__name__
            called = f"this {own}, which is not SymPy's," if own in FUNCTIONS else own
            raise Error(
                f"{called} is outside the theory, which covers polynomials, quotients, "
                f"powers and {', '.join(sorted(FUNCTIONS))}; .doit() may remove it"
            )
        if kind in FUNCTIONS and kind in self.names.by_key.values():
            raise Error(f"{kind} is both a function and the name of a symbol")
        return tuple(node.args)

    def survey(self, item: Any) -> list[Any]:
        """Counts the uses of each part, finds its symbols, and splits a conjunction."""
        if isinstance(item, str):
            self.names.taken.update(re.findall(r"\w+", item))
            return [item]
        item = as_sympy(item)
        items = list(item.args) if kind_of(item) == "And" else [item]
        sides = (i.args if getattr(i, "is_Relational", False) else [i] for i in items)
        pending = [side for both in sides for side in both]
        while pending:
            node = pending.pop()
            self.uses[node] += 1
            if self.uses[node] == 1:
                if node.is_Symbol:
                    self.names.of(node)
                pending += self.operands(node)
        return items

    def item(self, item: Any, start: str) -> str:
        if isinstance(item, str):
            return item.strip().rstrip(";")
        if not item.is_Relational:
            return self.expression(item)
        if item.rel_op != "==" and not start.startswith("count"):
            raise Error("an inequality is no equation; give it in `counts`")
        left, right = self.expression(item.lhs), self.expression(item.rhs)
        return f"{left} {item.rel_op.replace('==', '=')} {right}"

    def expression(self, root: Any) -> str:
        pending = [root]
        while pending:
            node = pending[-1]
            operands = () if node in self.texts else self.operands(node)
            if missing := [part for part in operands if part not in self.texts]:
                pending += reversed(missing)
            elif pending.pop() not in self.texts:
                text = self.node(node, [self.texts[part] for part in operands])
                is_short = " " not in text[0] and len(text[0]) < 24  # a monomial
                if self.uses[node] > 1 and operands and not is_short:
                    name = self.names.fresh(self.let_names)
                    self.lets.append(f"let {name} = {text[0]}")
                    text = name, ATOM
                self.texts[node] = text
        return self.texts[root][0]

    def node(self, node: Any, parts: list[tuple[str, int]]) -> tuple[str, int]:
        kind = kind_of(node) or ""
        if (
            node.is_Symbol
            or getattr(node, "is_Indexed", False)
            or self.names.find(node)
        ):
            return self.names.of(node), ATOM
        if node.is_Rational or node.is_Float:
            text = self.floats.real(node if node.is_Float else Fraction(node.p, node.q))
            return text, ATOM if text.replace(".", "").isdigit() else PRODUCT
        if kind == "ImaginaryUnit":
            return self.unit, ATOM
        for text in CONSTANTS.get(kind, []):
            if text.partition("(")[0] not in self.names.by_key.values():
                return text, ATOM
        if kind == "Add":
            signed = (f"- {t[1:]}" if t[0] == "-" else f"+ {t}" for t, _ in parts[1:])
            return " ".join([parts[0][0], *signed]), SUM
        if kind == "Mul":
            first, later = bracketed(parts[0], PRODUCT), parts[1:]
            text = "*".join([first, *(bracketed(part, POWER) for part in later)])
            return "-" + text[3:] if text.startswith("-1*") else text, PRODUCT
        if kind == "Pow":
            return "^".join(bracketed(part, ATOM) for part in parts), POWER
        if kind == "UnevaluatedExpr":
            return parts[0]
        if kind == "log" and len(parts) == 2:
            return "/".join(f"log({text})" for text, _ in parts), PRODUCT
        if parts:
            return f"{kind}({', '.join(text for text, _ in parts)})", ATOM
        raise Error(f"{node} is no number that alphaleaf knows")
