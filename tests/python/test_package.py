"""The installed package, used from outside the checkout."""

import os
import pickle
import random
import re
import signal
import subprocess
import sys
import sysconfig
from fractions import Fraction
from pathlib import Path

import alphaleaf
import numpy as np
import pytest
import sympy
from sympy import Eq, I, Rational, symbols

ROOT = Path(__file__).parents[2]
x, y, a = symbols("x y a")
CURVES = [Eq(x**2 + y**2, 1), y - x**2]
POINTS = [(0.786, 0.618), (-0.786, 0.618), (1.272j, -1.618), (-1.272j, -1.618)]

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def python(script, **options):
    command = [sys.executable, "-c", "import alphaleaf\n" + script]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def test_the_command_is_installed_too():
    command = Path(sysconfig.get_path("scripts")) / "alphaleaf"
    for start in [command], [sys.executable, "-m", "alphaleaf"]:
        assert subprocess.check_output([*start, "--version"]).startswith(b"alphaleaf ")


def test_the_likelihood_of_seven_points():
    script = [ROOT / "tests/python/likelihood.py", ROOT / "data/scattering-3-7.points"]
    printed = subprocess.check_output([sys.executable, *script], text=True)
    assert "at least 1272 distinct solutions, among them at least 1196" in printed


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_the_manual(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    subprocess.run([sys.executable, "-W", "error", "-c", "".join(blocks)], check=True)


@pytest.mark.parametrize(
    "candidates",
    [
        POINTS,
        np.array(POINTS),
        np.array(POINTS, dtype=np.complex64),
        np.array(POINTS, dtype=object),
        iter(np.array(POINTS)),
        [{y: q, x: p} for p, q in POINTS],
        [[(complex(z).real, complex(z).imag) for z in row] for row in POINTS],
        [[str(z) for z in row] for row in POINTS],
        sympy.Matrix(POINTS),
        sympy.solve(CURVES, [x, y], dict=True),
    ],
)
def test_every_kind_of_candidates(candidates):
    result = alphaleaf.certify(CURVES, candidates, variables=[x, y])
    assert (result.distinct, result.real, result.complete) == (4, 2, True)
    roots = result.roots()
    assert roots.shape == (4, 2) and np.allclose(
        roots[:, 1], roots[:, 0] ** 2, atol=1e-15
    )


def test_every_kind_of_system():
    Path("roots.txt").write_text(str(POINTS))
    alphaleaf.write_system("system.txt", CURVES, variables=[x, y])
    for equations, variables in [
        (["x^2 + y^2 = 1", "y - x**2;"], ["x", "y"]),
        (["x^2 + y^2 = 1  # a circle", y - x**2], "x, y"),
        (sympy.Matrix([x**2 + y**2 - 1, y - x**2]), sympy.Matrix([x, y])),
        ([sympy.Poly(x**2 + y**2 - 1), y - x**2], (x, y)),
        ("x^2 + y^2 = 1; y = x^2", ["x", "y"]),
        ("variables x, y; x^2 + y^2 = 1; y = x^2;", None),
        ("system.txt", None),
        (Path("system.txt"), [x, y]),
    ]:
        assert alphaleaf.certify(equations, "roots.txt", variables).distinct == 4


def test_results():
    result = alphaleaf.certify(CURVES, [*POINTS, (np.nan, 1)], [x, y], positive=True)
    assert result.theorem.startswith("The system has exactly 4 distinct solutions")
    assert (result.positive, result.reasons, bool(result)) == (
        1,
        {"not_finite": 1},
        False,
    )
    assert result.theorem in repr(result) and result.theorem in result._repr_html_()
    assert "not_certified" in dir(result) and not hasattr(result, "imaginary")
    assert pickle.loads(pickle.dumps(result)).roots().shape == (4, 2)
    nothing = alphaleaf.certify(CURVES, [], [x, y])
    assert nothing.theorem is None and nothing.roots().shape == (0, 2)
    assert "Nothing is proved" in repr(nothing)
    for name in "r.txt", "r.npy", "r.npy.gz":
        saved = alphaleaf.certify(CURVES, POINTS, [x, y], save_roots=name).roots()
        assert np.allclose(saved, result.roots(), atol=1e-15) and Path(name).exists()


def test_certificates():
    equations, values = [x**2 - a, y - x], {a: Fraction(1, 3)}
    result = alphaleaf.solve(equations, [x, y], values, certificate="proof.txt")
    assert result.parameters == {"a": "1/3"}
    assert alphaleaf.verify("proof.txt").theorem == result.theorem
    assert alphaleaf.verify(Path("proof.txt"), equations, [x, y], values).valid
    other = alphaleaf.verify("proof.txt", equations, [x, y], {a: Rational(1, 2)})
    assert not other and not other.valid and "equation 1 differs" in repr(other)


def test_counts_and_pairs():
    z, w = symbols("z w")
    upper = sympy.And((z - w) / (2 * I) > 0, z * w < 2)
    result = alphaleaf.solve(
        [z * w - 1, (z - 1 - I) * (w - 1 + I) - 2],
        [z, w],
        conjugate=[sympy.Tuple(z, w)],
        counts={"upper": upper, "both": ["z + w > -1", sympy.Ne(z, 1)]},
        nonzero=z - 5,
    )
    assert (result.real, result.counts) == (2, {"upper": 1, "both": 2})


def test_a_sign_that_sympy_assumes_is_never_silent():
    p = sympy.Symbol("p", positive=True)
    for variables in [p], ["p"]:
        with pytest.warns(alphaleaf.InputWarning, match="p is declared positive"):
            result = alphaleaf.solve([p**2 - 2], variables, counts={"c": "p > 0"})
        assert result.counts == {"c": 1}
        with (
            pytest.warns(),
            pytest.raises(alphaleaf.Error, match="dropped a condition"),
        ):
            alphaleaf.solve([p**2 - 2], variables, counts={"c": (p > 0) & (p < 5)})


def value_of(**options):
    return alphaleaf.solve([x - a], [x], **options).parameters["a"]


def test_how_a_float_is_read():
    for tenth in 0.1, sympy.Float(0.1), np.float32(0.1):
        with pytest.warns(alphaleaf.InputWarning, match="0.1 is read as exactly that"):
            assert value_of(parameters={a: tenth}) == "0.1"
    assert Fraction(value_of(parameters={a: 0.1}, as_doubles="all")) == Fraction(0.1)
    assert value_of(parameters={a: 0.5 - 2j}) == "0.5 - 2*I"
    assert len(value_of(parameters={a: 10**5000 + 1}, save_roots=False)) == 5001
    with pytest.warns(alphaleaf.InputWarning):
        alphaleaf.solve([x - 0.1], [x], certificate="proof.txt")
    assert alphaleaf.verify("proof.txt", ["x - 1/10"], ["x"])
    assert alphaleaf.solve([x - np.float32(1234567)], [x]).roots() == 1234567
    assert not alphaleaf.verify("proof.txt", [x - 0.1], [x], as_doubles="coefficients")


def test_nothing_is_expanded_and_shared_parts_are_named():
    u = x + y
    for k in range(12):
        u = (u + k) * (u - y) / 7
    alphaleaf.write_system("system.txt", [u - 1, (x + y + 1) ** 400 - 2], [x, y])
    text = Path("system.txt").read_text()
    assert len(text) < 1000 and text.count("let ") >= 11 and "^400" in text


def test_random_expressions_keep_their_values():
    """The root of v = e(x, y) at a rational point is the value that SymPy finds."""
    rng, v = random.Random(1), sympy.Symbol("v")
    point = {x: Rational(3, 7), y: Rational(-5, 4) + I}
    for _ in range(40):
        pool = [x, y, I, Rational(-2, 3), sympy.Integer(-1), sympy.Integer(3)]
        for _ in range(9):
            p, q, evaluate = rng.choice(pool), rng.choice(pool), rng.random() < 0.5
            kind = rng.choice([sympy.Add, sympy.Mul, sympy.Pow])
            q = rng.choice([-2, -1, 2, 3]) if kind is sympy.Pow else q
            made = kind(p, q, evaluate=evaluate)
            if abs(made.xreplace(point).n()) > 1e-9:
                pool.append(made)
        e = sympy.Add(*pool[-3:], evaluate=False)
        expected = complex(e.xreplace(point).n(30))
        result = alphaleaf.certify([Eq(v, e, evaluate=False)], [[expected]], [v], point)
        assert result.roots()[0, 0] == pytest.approx(expected, rel=1e-13), e


def test_names_that_mean_something_else_to_the_command():
    names = [sympy.Symbol(name) for name in ("I", "let", r"\alpha_{1}", "t1", "σ²")]
    names += [sympy.Dummy("d"), sympy.Dummy("d"), sympy.IndexedBase("p")[1, 2]]
    shared = names[3] + 1
    equations = [s - k * I + shared**2 - 2 * shared for k, s in enumerate(names)]
    equations[3] = names[3] - 1
    result = alphaleaf.solve(equations, names)
    assert len(set(result.variables)) == 8
    assert np.allclose(result.roots(), [[0, 1j, 2j, 1, 4j, 5j, 6j, 7j]])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([x - a], [[1]], [x]), {}, "equation 1: a is neither a variable nor"),
        (([x - sympy.Symbol("I")], [[1]], [x]), {}, "I is neither"),
        (([x - 1], [[1]], [sympy.Symbol("x", real=True)]), {}, "other assumptions"),
        (([x, y - sympy.EulerGamma], [], [x, y]), {}, "equation 2: EulerGamma is no"),
        (([sympy.Abs(x)], [], [x]), {}, "Abs is outside the theory"),
        (([sympy.Sum(x**y, (y, 0, 2))], [], [x]), {}, "Sum is outside the theory"),
        (([sympy.Poly(x**2 + 3, modulus=5)], [], [x]), {}, "must be complex numbers"),
        (([sympy.ring("x", sympy.GF(7))[1]], [], [x]), {}, "must be complex numbers"),
        (([x], [], [sympy.Symbol("x", commutative=False)]), {}, "does not commute"),
        (([x == 1], [], [x]), {}, "False already"),
        (([x > 1], [], [x]), {}, "an inequality"),
        ((["x", "y +* 2"], [], "x y"), {}, "equation 2: expected a number"),
        (([x], [], [x, y]), {}, "the system: the system is not square"),
        ((CURVES, POINTS), {}, "give `variables`"),
        ((CURVES, POINTS, {x, y}), {}, "a set has no order"),
        ((CURVES, [*POINTS, (1, 2, 3)], [x, y]), {}, "candidate 5: .* 3 number"),
        ((CURVES, [(1, None)], [x, y]), {}, "candidate 1: None is not a number"),
        ((CURVES, np.ones((2, 5)), [x, y]), {}, "the candidates: .*transpose"),
        ((CURVES, "absent.txt", [x, y]), {}, "absent.txt: cannot open"),
        (("absent.txt", POINTS), {}, "absent.txt: cannot open"),
        (([x - a], [], [x], {a: np.inf}), {}, "not a finite number"),
        ((CURVES, POINTS, [x, y]), {"leaf_sise": 3}, "--leaf-sise"),
        ((CURVES, POINTS, [x, y]), {"method": "guess"}, "invalid value 'guess'"),
    ],
)
def test_bad_input_raises_our_message(arguments, options, message):
    with pytest.raises(alphaleaf.Error, match=message):
        alphaleaf.certify(*arguments, **options)


def test_a_failure_leaves_no_file():
    def broken():
        yield from POINTS
        raise KeyError("the solver failed")

    with pytest.raises(KeyError):
        alphaleaf.certify(CURVES, broken(), [x, y], certificate="proof.txt")
    with pytest.raises(alphaleaf.Error):
        alphaleaf.write_system("system.txt", ["x +"], ["x"])
    assert os.listdir() == []


def test_a_generator_is_streamed():
    script = """import resource
def peak(count):
    points = ((1 + k * 1e-12, 2.0) for k in range(count))
    result = alphaleaf.certify(["x^2 = 1", "y = 2"], points, "x y", progress=False)
    assert (result.candidates, result.distinct) == (count, 1)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak(1000), peak(300_000))"""
    few, many = map(int, python(script).communicate()[0].split())
    assert many < 1.1 * few


def test_a_long_run_shows_progress_and_stops_at_ctrl_c(tmp_path):
    script = f"alphaleaf.solve({str(ROOT / 'data/katsura20.txt')!r}, threads=1)"
    script = "import signal; signal.signal(2, signal.default_int_handler)\n" + script
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with python(script, env=environment, start_new_session=True) as process:
        assert re.match(
            r"alphaleaf: tracking paths .*/1,048,576", process.stderr.readline()
        )
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    assert os.listdir() == []


def test_the_roots_of_one_result_start_the_next():
    u, v, c = symbols("u v c")
    F = [u**2 + v**2 - 5, u * v - c]
    first = alphaleaf.solve(F, [u, v], {c: 2}, homotopy="monodromy")
    assert (first.distinct, first.real) == (4, 4)
    for points in (first.roots(), (tuple(root) for root in first.roots())):
        start = {"start_points": points, "start_parameters": {c: 2}}
        second = alphaleaf.solve(F, [u, v], {c: 3}, homotopy="parameter", **start)
        assert (second.distinct, second.real) == (4, 0)
    assert alphaleaf.solve(F, [u, v], {c: 3}, homotopy="polyhedral").complete


def test_functions_singular_roots_and_further_equations(tmp_path):
    proof = tmp_path / "proof.txt"
    F = [sympy.exp(x) - sympy.E * y, sympy.sin(sympy.pi * y / 2) - sympy.sqrt(y)]
    result = alphaleaf.certify(F, [[1.0001, 0.9999]], [x, y], certificate=proof)
    assert result.real == 1 and "rigorous, and not exact" in result.theorem
    assert np.allclose(result.roots(), [[1, 1]])
    assert alphaleaf.verify(proof, F, [x, y]).valid

    pi = sympy.Symbol("pi")
    assert np.allclose(alphaleaf.solve([2 * pi - sympy.pi], [pi]).roots(), np.pi / 2)

    result = alphaleaf.solve([(x - 1) ** 2 * (x + 2)], [x], singular=True)
    assert (result.singular, result.with_multiplicity, result.complete) == (1, 3, True)

    F = [x**2 - 2, x**3 - 2 * x]
    result = alphaleaf.solve(F, [x], overdetermined=True, certificate=proof)
    assert (result.distinct, result.reasons) == (2, {"not_a_solution": 1})
    assert alphaleaf.verify(proof, F, [x]).distinct == 2
    alphaleaf.write_system(tmp_path / "system.txt", F, [x], overdetermined=True)
