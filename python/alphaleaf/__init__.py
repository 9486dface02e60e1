"""Prove how many distinct and real roots a solver's numerical solutions stand for.

    >>> import alphaleaf, sympy
    >>> x, y = sympy.symbols("x y")
    >>> result = alphaleaf.solve([x**2 + y**2 - 1, y - x**2], variables=[x, y])
    >>> result.distinct, result.real, result.complete
    (4, 2, True)

Each function runs the `alphaleaf` command, in which all of the proof is.

A float in an equation or a parameter is read as its shortest decimal, so 0.1
is 1/10. With `as_doubles="all"` it is read as its exact binary value.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _candidates
from ._command import prepared
from ._errors import Error, InputWarning
from ._result import Result
from ._system import Problem

__all__ = [
    "Error",
    "InputWarning",
    "Result",
    "certify",
    "solve",
    "verify",
    "write_system",
]


def certify(
    equations: Any,
    candidates: Any = None,
    variables: Iterable[Any] | None = None,
    parameters: Any = None,
    **options: Any,
) -> Result:
    """Prove how many distinct and real roots the candidates stand for.

    equations:  SymPy expressions or equations, or strings, which are never expanded;
                or the path or the text of a system file.
    candidates: a NumPy array with a candidate in each row; a path; or any iterable of
                sequences or of dictionaries by variable, which is streamed.
    variables:  the unknowns, in the order of a candidate's coordinates.
    parameters: a value for each other symbol. A float is read as its shortest
                decimal, unless `as_doubles` is given.
    counts:     such as {"stable": [x > 0, y < 1]}, to count real roots by signs.
    conjugate:  pairs (z, w). A root is then real if w is the conjugate of z.
    nonzero:    expressions that must not vanish at a root.
    progress:   False hides the progress of a long run.
    save_roots: a path for the roots, or False to keep none.

    Any other keyword is the option of `alphaleaf certify` with that name, such as
    certificate="proof.txt", positive=True, cite=(27, "Cayley") or expect={"real": 27}.
    Bad input raises Error.
    """
    with prepared("certify", options.pop("progress", True)) as command:
        system = Problem.take(equations, variables, parameters, options).give(command)
        command.operands.append(system.path)
        if candidates is not None:
            is_exact = bool(options.get("as_given"))
            source = _candidates.give(command, candidates, system.names, is_exact)
            command.operands.append(source)
        if (points := options.pop("start_points", None)) is not None:
            source = _candidates.give(command, points, system.names, False)
            command.add(start_points=source)
        return command.run_with_roots(options)


def solve(
    equations: Any,
    variables: Iterable[Any] | None = None,
    parameters: Any = None,
    **options: Any,
) -> Result:
    """Find roots by a built-in homotopy, and prove them as `certify` does.

    homotopy:         "total-degree", "polyhedral", "product", "parameter" or "monodromy".
    start_points:     roots to start from, in any form that candidates can have.
    start_parameters: the values at which those are roots, as `parameters` are given.
    """
    return certify(equations, None, variables, parameters, **{**options, "solve": True})


def verify(
    certificate: str | os.PathLike[str],
    system: Any = None,
    variables: Iterable[Any] | None = None,
    parameters: Any = None,
    **options: Any,
) -> Result:
    """Prove every claim of a certificate again.

    With `system`, given as to `certify`, also check that the certificate is about it.
    The result's `valid` is the verdict, and `reason` says why it is false. A file that
    is no certificate raises Error.
    """
    with prepared("verify", options.pop("progress", True)) as command:
        command.operands.append(certificate)
        if system is not None:
            problem = Problem.take(system, variables, parameters, options)
            command.add(system=problem.give(command).path)
        elif variables is not None or parameters is not None:
            raise Error(
                "variables and parameters say how `system` is read; give it too"
            )
        return command.run(options)


def write_system(
    path: str | os.PathLike[str],
    equations: Any,
    variables: Iterable[Any],
    parameters: Any = None,
    **options: Any,
) -> None:
    """Write the file that `certify` would read, for the `alphaleaf` command.

    The other keywords are `counts`, `conjugate`, `nonzero`, `as_doubles` and
    `overdetermined`. The file appears only if the command can read it.
    """
    problem = Problem.take(equations, variables, parameters, options)
    options.pop("as_doubles", None)
    reading = {"overdetermined": options.pop("overdetermined", False)}
    if unknown := [*options, *(["set"] if problem.settings else [])]:
        raise Error(f"write_system does not take {', '.join(unknown)}")
    if problem.is_file():
        raise Error("write_system does not take a system that is a file already")
    with prepared("certify", False) as command:
        written = problem.give(command).path
        command.operands.append(written)
        command.operands.append(_candidates.give(command, [], {}, False))
        command.run(reading)
        target = Path(path)
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            draft.write_bytes(Path(written).read_bytes())
            draft.replace(target)
        except OSError as error:
            raise Error(f"{target}: cannot write: {error.strerror}") from None
        finally:
            draft.unlink(missing_ok=True)
