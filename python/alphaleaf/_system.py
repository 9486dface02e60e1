"""Equations, as a file that the command reads."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._assumptions import warn_of_assumptions
from ._command import Command, warn
from ._errors import Error
from ._expressions import Names, Writer
from ._options import is_many


class Given(NamedTuple):
    path: str | os.PathLike[str]
    names: Mapping[Any, str]


def listed(value: Any) -> list[Any]:
    """The items of a collection, or else the value alone."""
    return list(value) if is_many(value) else [] if value is None else [value]


def give_values(command: Command, option: str, values: Any, writer: Writer) -> None:
    """Sets an option to a file of the parameters' values."""
    if not isinstance(values, (str, os.PathLike)):
        if isinstance(values, Mapping):
            name = writer.names.find
            entries = [
                f"{name(key) or key} = {writer.constant(value)}"
                for key, value in values.items()
            ]
        else:
            entries = [writer.constant(value) for value in listed(values)]
        values = command.folder / f"{option}.txt"
        values.write_text("[" + ",\n".join(entries) + "]\n", encoding="utf-8")
        command.places[str(values)] = lambda _: "the " + option.replace("_", " ")
    command.add(**{option: values})


def set_values(command: Command, values: Mapping[Any, Any], writer: Writer) -> None:
    command.add(set=[f"{key}={writer.constant(v)}" for key, v in values.items()])


@dataclass
class Problem:
    """The arguments that say what the system is."""

    equations: Any
    variables: Any
    parameters: Any
    start_parameters: Any
    settings: Mapping[Any, Any]
    counts: Mapping[str, Any]
    conjugate: list[Any]
    nonzero: list[Any]
    as_doubles: str | None

    @staticmethod
    def take(
        equations: Any, variables: Any, parameters: Any, options: dict[str, Any]
    ) -> Problem:
        """Leaves the command's own options in `options`."""
        if isinstance(variables, (set, frozenset)):
            raise Error("a set has no order; give the variables as a list")
        if isinstance(variables, str):
            variables = re.findall(r"(?:\[.*?\]|[^\s,])+", variables)
        if isinstance(wish := options.get("as_doubles"), (bool, np.bool_)) and wish:
            options["as_doubles"] = "all"
        counts, pairs = (
            options.pop("counts", None) or {},
            options.pop("conjugate", None),
        )
        if not isinstance(counts, Mapping):
            raise Error('`counts` is a dictionary such as {"stable": [x > 0, y < 1]}')
        pairs = list(pairs.items()) if isinstance(pairs, Mapping) else listed(pairs)
        return Problem(
            equations,
            None if variables is None else listed(variables),
            parameters,
            options.pop("start_parameters", None),
            options.pop("set") if isinstance(options.get("set"), Mapping) else {},
            counts,
            [pairs] if pairs and listed(pairs[0]) == [pairs[0]] else pairs,
            listed(options.pop("nonzero", None)),
            options.get("as_doubles"),
        )

    def is_file(self) -> bool:
        """A string is a path if it names a file, or if it is one word and no formula."""
        if not isinstance(self.equations, str):
            return isinstance(self.equations, os.PathLike)
        looks_so = re.fullmatch(r"[^\s;=*^+]*\.[A-Za-z]\w*", self.equations)
        return bool(looks_so) or os.path.isfile(self.equations)

    def give(self, command: Command) -> Given:
        """Writes the system into the command's folder, unless it is a file."""
        values = self.parameters if isinstance(self.parameters, Mapping) else {}
        names = Names([*(self.variables or []), *values])
        writer = Writer(names, self.as_doubles)
        is_text = isinstance(self.equations, str) and (
            self.variables is None or bool(re.search(r"\bvariables\s", self.equations))
        )
        path = command.folder / "system.txt"
        if self.is_file() or is_text:
            self.give_options(command, writer)
            if is_text and not self.is_file():
                path.write_text(self.equations, encoding="utf-8")
                command.places[str(path)] = lambda n: f"the system, line {n or 1}"
            else:
                path = self.equations
        else:
            statements = self.statements(writer)
            lines = [
                (at, line) for at, text in statements for line in text.splitlines()
            ]
            path.write_text("".join(f"{line}\n" for _, line in lines), encoding="utf-8")
            command.places[str(path)] = lambda n: lines[min(n or 1, len(lines)) - 1][0]
        set_values(command, self.settings, writer)
        if self.start_parameters is not None:
            give_values(command, "start_parameters", self.start_parameters, writer)
        if writer.floats.doubtful:
            warn(
                f"the float {writer.floats.doubtful} is read as exactly that decimal; "
                'give as_doubles="all" for its binary value, or write a Fraction or Rational'
            )
        return Given(path, names.by_key)

    def give_options(self, command: Command, writer: Writer) -> None:
        """For a system that is written already."""
        if self.counts or self.conjugate or self.nonzero:
            raise Error(
                "for a system file, write `count`, `conjugate` and `nonzero` in it"
            )
        warn_of_assumptions(writer.names.symbols())
        if self.variables is not None:
            command.add(variables=[str(variable) for variable in self.variables])
        if isinstance(self.parameters, Mapping):
            set_values(command, self.parameters, writer)
        elif self.parameters is not None:
            give_values(command, "parameters", self.parameters, writer)

    def statements(self, writer: Writer) -> list[tuple[str, str]]:
        """Each statement, after what a message calls it."""
        if not self.variables:
            raise Error("give `variables`: their order is never guessed")
        if self.parameters is not None and not isinstance(self.parameters, Mapping):
            raise Error("`parameters` is a dictionary such as {a: Fraction(1, 3)}")
        name = writer.names.of
        found = [("the system", "variables " + ", ".join(map(name, self.variables)))]
        for key, value in (self.parameters or {}).items():
            text = f"parameters {name(key)} = {writer.constant(value)}"
            found.append((f"parameter {name(key)}", text))
        for pair in self.conjugate:
            found.append(("conjugate", "conjugate " + ", ".join(map(name, pair))))

        equations = enumerate(listed(self.equations), 1)
        rows = [(f"equation {k}", "", [equation]) for k, equation in equations]
        rows += [("nonzero", "nonzero ", [g]) for g in self.nonzero]
        for count, conditions in self.counts.items():
            rows.append((f"count {count}", f"count {count}: ", listed(conditions)))
        found += writer.statements(rows)
        return [(at, text + ("\n;" if "#" in text else ";")) for at, text in found]
