"""What is written for the command is what the caller gave: functions, floats and options."""

import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import alphaleaf
import mpmath
import numpy as np
import pytest
import sympy
from sympy import Function, Rational, Symbol, log, symbols
from sympy.core.assumptions import _assume_defined

x, y, a = symbols("x y a")

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("equation", "root"),
    [
        (sympy.parse_expr("log(x, 3) - 2", evaluate=False), 9),
        (1 / log(x, 5, evaluate=False) - 2, 5**0.5),
        (log(16, x, evaluate=False) ** 2 - 4, 4),
    ],
)
def test_a_logarithm_keeps_its_base(equation, root):
    result = alphaleaf.certify([equation], [[root]], [x])
    assert result.roots()[0, 0] == pytest.approx(root, rel=1e-14)


@pytest.mark.parametrize(
    "call",
    [
        Function("sin")(x),
        Function("exp")(x, 2),
        Function("Add")(x, 2),
        Function("Pow")(x, 2),
        type("cos", (sympy.cos,), {})(x),
        sympy.atan2(x, 2),
        sympy.LambertW(x, -1),
        sympy.exp_polar(x),
    ],
)
def test_only_sympys_own_functions_are_written(call):
    with pytest.raises(alphaleaf.Error, match="outside the theory"):
        alphaleaf.certify([call - 1], [[1]], [x])


@pytest.mark.parametrize("holds", [True, False])
def test_every_assumption_is_warned_of(holds):
    for fact in sorted(_assume_defined - {"commutative"}):
        s = Symbol("s", **{fact: holds})
        with pytest.warns(alphaleaf.InputWarning, match="s is declared"):
            alphaleaf.write_system("system.txt", [s - 2], [s])


def test_an_assumption_is_found_on_any_kind_of_symbol():
    r, s = symbols("r s", real=True)
    cell = sympy.IndexedBase("p", integer=True)[1]
    applied = Function("f", real=True)(y)
    for equations, variables, parameters, message in [
        ([sympy.Abs(r) ** 2 + 1, s], [r, s], None, "r is declared real, like s"),
        ([sympy.Abs(r) ** 2 + 1], ["r"], None, "r is declared real"),
        ([x - sympy.re(r)], [x], {r: 1j}, "r is declared real"),
        ([cell - 1], [cell], None, r"p\[1\] is declared integer"),
        ([applied - 1], [applied], None, r"f\(y\) is declared real"),
    ]:
        with pytest.warns(alphaleaf.InputWarning, match=message):
            alphaleaf.solve(equations, variables, parameters)
    plain = [
        sympy.IndexedBase("p")[1],
        Function("f")(y),
        sympy.MatrixSymbol("m", 1, 1)[0],
    ]
    assert alphaleaf.solve([v - 1 for v in plain], plain).distinct == 1


def test_conditions_that_an_assumption_can_drop_are_refused():
    for fact in "extended_positive", "integer":
        p = Symbol("p", **{fact: True})
        conditions = (p > 0) & sympy.Ne(p, Rational(1, 2)) & (p < 5)
        refusal = pytest.raises(alphaleaf.Error, match=f"{fact}, so SymPy may")
        with pytest.warns(alphaleaf.InputWarning), refusal:
            alphaleaf.solve([4 * p**2 - 1], [p], counts={"c": conditions})
    r = Symbol("r", real=True)
    with pytest.warns(alphaleaf.InputWarning):
        assert alphaleaf.solve([r**2 - 2], [r], counts={"c": r > 0}).counts == {"c": 1}


def read_as(value, **options):
    """Its value as a parameter, which must be that as a setting too."""
    found = alphaleaf.solve([x - a], [x], {a: value}, save_roots=False, **options)
    text = "variables x; parameters a = 1; x = a;"
    other = alphaleaf.solve(text, set={"a": value}, save_roots=False, **options)
    assert found.parameters == other.parameters
    return Fraction(found.parameters["a"])


@pytest.mark.parametrize(
    "third",
    [
        np.float64(1) / 3,
        np.float32(1) / 3,
        np.longdouble(1) / 3,
        np.array([1 / 3]),
        sympy.Float(1 / 3),
        Rational(1, 3).n(5),
        Rational(1, 3).n(40),
        sympy.Float(1 / 3) / 2**1100,
        mpmath.mpf(1) / 3,
    ],
)
def test_no_digit_of_a_float_is_lost(third):
    number = sympy.sympify(third[0] if isinstance(third, np.ndarray) else third)
    exact = Fraction(*Rational(number).as_numer_denom())
    assert read_as(third, as_doubles="parameters") == exact
    with np.printoptions(legacy="1.13"), pytest.warns(alphaleaf.InputWarning):
        decimal = read_as(third)
    assert 0 < abs(decimal / exact - 1) < Fraction(1, 2**number._prec)


def test_a_candidate_is_tested_as_it_is_given():
    third = 1 / 3
    equation = x - Rational(*third.as_integer_ratio())
    for value in third, sympy.Float(third), mpmath.mpf(third), mpmath.mpc(third):
        options = {"as_given": True, "exact_constants": True, "details": "details"}
        assert alphaleaf.certify([equation], [[value]], [x], **options)
        assert '"beta_squared":"0"' in Path("details").read_text()


def test_parameters_from_numpy():
    text, values = "variables x; parameters a, b; x = a + b;", np.array([0.5, -2.0])
    named = dict(zip("ab", values))
    Path("list.txt").write_text(str(list(values)))
    Path("named.txt").write_text(str(named))
    for given in values, values[:, None], list(values), named, "list.txt", "named.txt":
        assert alphaleaf.solve(text, None, given).parameters == {"a": "0.5", "b": "-2"}


def test_citations_and_expectations():
    def solve(**options):
        return alphaleaf.solve([x**3 - 2], [x], counts={"up": x > 0}, **options)

    assert solve(cite=(3, "Bezout, 1779")).cited["text"] == "Bezout, 1779"
    assert solve(cite=[np.int64(2), "-- a guess"]).cited["status"] == "contradicted"
    with pytest.raises(alphaleaf.Error, match="a bound and its source"):
        solve(cite=3)
    assert solve(expect={"complete": True, "real": ">=1", "counts": {"up": 1}})
    assert solve(expect=["distinct=3", "real<2"])
    with pytest.warns(alphaleaf.InputWarning, match="expected complete=false"):
        assert not solve(expect={"complete": np.False_})


def test_every_option_can_be_passed():
    Path("values.txt").write_text("2")
    family = {"start_points": [[1], [-1]], "start_parameters": {"a": np.float64(1)}}
    runs = [
        {"generator": "printf 'x\\n1.41421\\n-1.41421\\n'", "index": "spill"},
        {"candidates": np.array([[1.41421, -1.41421]]), "transpose": np.True_},
        {
            "solve": True,
            "cite": (2, "Bezout"),
            "work_dir": Path("w"),
            "seed": np.int8(3),
        },
        {"homotopy": "parameter", "sample": 2, **family},
        {"homotopy": "monodromy", "target_count": 2.0, "set": {"a": Fraction(1, 3)}},
        {
            "solve": True,
            "variables": [x],
            "parameters": "values.txt",
            "as_doubles": True,
        },
        {"solve": True, "method": "krawczyk", "gamma": "expression", "digits": 0},
        {
            "solve": True,
            "max_precision": 256.0,
            "max_move": Rational(1, 8),
            "threads": 1,
        },
        {"solve": True, "as_given": True, "exact_constants": True, "details": b"d"},
        {"solve": True, "positive": True, "complete": True, "singular": np.False_},
        {"solve": True, "overdetermined": True, "exact_zeros": True, "memory": 2**26},
        {
            "solve": True,
            "splits": np.array([-0.5, 1]),
            "epsilon": 1e-9,
            "leaf_size": 1e3,
        },
        {"solve": True, "split": "mean", "kernel": "tuned", "simd": "portable"},
        {"solve": True, "certificate": "c", "save_roots": "r", "expect": {"real": 2}},
    ]
    for options in runs:
        found = alphaleaf.certify("variables x; parameters a = 2; x^2 = a;", **options)
        assert found and found.distinct == 2, options
    command = [sys.executable, "-m", "alphaleaf", "certify", "--help"]
    text = subprocess.check_output(command, text=True)
    flags = re.findall(r"(?m)^ {6}--([a-z-]+)", text)
    untried = set(flags) - {key.replace("_", "-") for run in runs for key in run}
    assert untried == {"json"}
