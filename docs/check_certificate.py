#!/usr/bin/env python3
"""Check an alphaleaf certificate in exact arithmetic, as certificate.md specifies.

usage: check_certificate.py FILE     (plain or gzip; - is standard input)
Exits 0 if it is valid, 1 if a claim is not proved, and 2 if it cannot be read.
"""

from __future__ import annotations

import cmath
import gzip
import io
import re
import sys
import zlib
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, count
from math import ceil, comb, factorial, floor, inf, isqrt, log, log2, prod
from typing import TypeVar

NAME = r"[A-Za-z][A-Za-z0-9_]*"
UNSIGNED = r"[0-9]+(?:/0*[1-9][0-9]*)?"
CONTROL = r"[\x00-\x1f\x7f-\x9f]"
KIND = r"(?:real|positive|undecided)(?::[ynu]+)?|nonreal|spurious"
RADIUS = r"([0-9]+)\*2\^(-?[0-9]+)"
CALL = r"(exp|log|sqrt|sinh?|cosh?|reciprocal)\((.+)\)|pi\(\)"
SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
SINGULAR = "the Jacobian is not proved invertible at this point"
SHORT = "the radius is less than twice the Newton step"
POLE = "a denominator may vanish here"


class Rejected(Exception):
    """Carries the exit code, the reason and, unless it is the current one, the line."""


def claim(holds: bool, reason: str) -> None:
    if not holds:
        raise Rejected(1, reason)


def syntax(holds: bool, reason: str) -> None:
    if not holds:
        raise Rejected(2, reason)


@dataclass(frozen=True)
class Complex:
    """With an error, some number in that disc. Only functions and ties have errors."""

    re: Fraction = Fraction(0)
    im: Fraction = Fraction(0)
    error: Fraction | int = 0

    def __add__(self, z: Complex) -> Complex:
        return Complex(self.re + z.re, self.im + z.im, self.error + z.error)

    def __sub__(self, z: Complex) -> Complex:
        return Complex(self.re - z.re, self.im - z.im, self.error + z.error)

    def __mul__(self, z: Complex) -> Complex:
        a, b, c, d, error = self.re, self.im, z.re, z.im, self.error or z.error
        if error:
            error = up(self.error * modulus(z) + modulus(self) * z.error)
        return Complex(a * c - b * d, a * d + b * c, error)

    def __pow__(self, e: int) -> Complex:
        return self if e == 1 else (self * self) ** (e // 2) * (self if e % 2 else ONE)

    def inverse(self) -> Complex:
        square, least = norm2([self]), max(abs(self.re), abs(self.im))
        claim(2 * self.error < least, "a divisor is not proved nonzero")
        error = self.error and up(2 * self.error / least**2)
        return Complex(self.re / square, -self.im / square, error)

    def short(self, bits: int) -> Complex:
        u = unit(self.taxicab().re, bits)
        re, im = round(self.re / u) * u, round(self.im / u) * u
        return Complex(re, im, up(self.error + abs(re - self.re) + abs(im - self.im)))

    def exceeds(self, bound: Fraction) -> bool:
        return norm2([self]) > (bound + self.error) ** 2

    def taxicab(self) -> Complex:
        """[z] = |Re z| + |Im z|."""
        return Complex(abs(self.re) + abs(self.im))


ZERO, ONE, I = Complex(), Complex(Fraction(1)), Complex(im=Fraction(1))
HALF = Complex(Fraction(1, 2))
Key = TypeVar("Key")
Monomial = tuple[tuple[int, int], ...]  # factors in order, each with a positive power
Polynomial = dict[Monomial, Complex]  # without zeros
Row = dict[int, Complex]  # by column, without zeros
Jet = tuple[Fraction, Fraction, Fraction]  # size, slope and bend
Root = tuple[list[Complex], Fraction, int]  # point, radius, line
# Of all factors; the derivatives of the functions; and the factors that have no value.
Values = tuple[list[Complex], dict[int, Complex], set[int]]
Orders = tuple[int, int]  # the multiplicity in the author's system, and in F
REGULAR = 1, 1


def norm2(vector: Iterable[Complex]) -> Fraction:
    return sum((z.re**2 + z.im**2 for z in vector), Fraction(0))


def unit(q: Fraction | int, bits: int) -> Fraction:
    """A power of two near q / 2^bits."""
    return Fraction(2) ** (q.numerator.bit_length() - q.denominator.bit_length() - bits)


def up(q: Fraction | int, bits: int = 64) -> Fraction:
    """A short number that is at least q."""
    return ceil(q / unit(q, bits)) * unit(q, bits)


def modulus(z: Complex) -> Fraction:
    """A short number that is at least |z|."""
    u = unit(z.taxicab().re, 64)
    return (isqrt(ceil(norm2([z]) / u**2)) + bool(z.re or z.im)) * u + z.error


def upper2(vector: Iterable[Complex]) -> Fraction:
    """At least the squared norm."""
    squares = (modulus(z) ** 2 if z.error else norm2([z]) for z in vector)
    return sum(squares, Fraction(0))


def exponential(z: Complex, bits: int) -> Complex:
    """Taylor's series at w = z / 2^k, in units of 2^-p; then squares.

    As |w| <= 2^-16, a term is off by less than 2 units, the tail is less than 1, and
    moving w moves the value by less than twice as much.
    """
    k = ceil(modulus(z)).bit_length() + 16
    p = bits + k + 32
    a, b = (floor(part * 2 ** (p - k)) for part in (z.re, z.im))
    re, im = s, t = 2**p, 0
    for j in range(1, p // 16 + 2):
        s, t = (s * a - t * b >> p) // j, (s * b + t * a >> p) // j
        re, im = re + s, im + t
    error = up(Fraction(p // 8 + 6, 2**p) + Fraction(2 * z.error, 2**k))
    total = Complex(Fraction(re, 2**p), Fraction(im, 2**p), error)
    for _ in range(k):
        total = (total * total).short(p)
    return total


@cache
def pi(bits: int) -> Complex:
    eighth = logarithm(ONE + I, bits)
    return Complex(4 * eighth.im, error=4 * eighth.error)


def logarithm(z: Complex, bits: int) -> Complex:
    """Newton's method. If |z e^-y - 1| = e <= 1/2, a logarithm is within 2 e of y."""
    if z.re < 0:
        turn = I * pi(bits) if z.im > 0 else ZERO - I * pi(bits)
        return logarithm(ZERO - z, bits) + turn
    u = unit(z.taxicab().re, 0)
    w = cmath.log(complex(z.re / u, z.im / u)) + log(u.numerator) - log(u.denominator)
    y = Complex(Fraction(w.real), Fraction(w.imag))
    for halvings in reversed(range((bits // 16).bit_length())):
        own = (bits >> halvings) + 32  # each step doubles the bits that are right
        y = (y + z * exponential(ZERO - y, own) - ONE).short(own + 32)
        y = Complex(y.re, y.im)
    e = modulus(z * exponential(ZERO - y, bits) - ONE)
    claim(e <= Fraction(1, 2) and abs(y.im) < 2, "a logarithm is not enclosed")
    return Complex(y.re, y.im, 2 * e)


def is_tame(name: str, z: Complex, reach: Fraction) -> bool:
    """Whether a function is known to be analytic within this reach of z."""
    room = max(abs(z.re) if name == "reciprocal" else z.re, abs(z.im))
    if name in ("log", "sqrt", "reciprocal"):
        return 2 * (reach + z.error) < room
    growth, turn = (z.im, z.re) if name in ("sin", "cos") else (z.re, z.im)
    return reach + z.error <= 1 and abs(growth) < 2**24 and abs(turn) < 2**2**14


def apply(name: str, z: Complex, bits: int) -> tuple[Complex, Complex]:
    """A function and its derivative."""
    if name == "pi":
        return pi(bits), ZERO
    if name == "exp":
        return (exponential(z, bits),) * 2
    if name in ("sin", "cos", "sinh", "cosh"):
        w = z if name.endswith("h") else I * z
        a, b = exponential(w, bits) * HALF, exponential(ZERO - w, bits) * HALF
        slope = {"sin": a + b, "cos": (a - b) * I, "sinh": a + b, "cosh": a - b}[name]
        return {"sin": (b - a) * I, "sinh": a - b}.get(name, a + b), slope
    inverse = z.inverse().short(bits)
    if name == "sqrt":
        root = exponential(logarithm(z, bits) * HALF, bits)
        return root, root * inverse * HALF
    return (
        (logarithm(z, bits), inverse) if name == "log" else (inverse, ZERO - inverse**2)
    )


def call_jet(name: str, values: tuple[Complex, Complex], u: Jet, rho: Fraction) -> Jet:
    (a, b), s = map(modulus, values), u[1] + u[2] * rho
    second = {"log": 4 * b**2, "sqrt": 6 * b**3, "reciprocal": 16 * a**3}.get(
        name, (a if name == "exp" else a + b) * (1 + 2 * s * rho)
    )
    return a, up(b * u[1]), up(b * u[2] + s**2 * second / 2)


def collect(terms: Iterable[tuple[Key, Complex]]) -> dict[Key, Complex]:
    f: dict[Key, Complex] = {}
    for v, c in terms:
        f[v] = f[v] + c if v in f else c
    return {v: c for v, c in f.items() if c != ZERO}


def combine(pairs: Iterable[tuple[Complex, dict[Key, Complex]]]) -> dict[Key, Complex]:
    """A linear combination."""
    return collect((v, c * f[v]) for c, f in pairs for v in f)


def times(f: Polynomial, g: Polynomial) -> Polynomial:
    syntax(len(f) * len(g) < 10**8, "the system is too large to expand")
    pairs = ((Counter(dict(v)) + Counter(dict(w)), f[v] * g[w]) for v in f for w in g)
    return collect((tuple(sorted(u.items())), c) for u, c in pairs)


def product(factors: Iterable[tuple[Polynomial, int]]) -> Polynomial:
    result: Polynomial = {(): ONE}
    for f, e in factors:
        if len(f) <= 1 and e:
            f, e = {tuple((k, e * d) for k, d in v): f[v] ** e for v in f}, 1
        for _ in range(e):
            result = times(result, f)
    return result


def substitute(f: Polynomial, factors: list[Polynomial]) -> Polynomial:
    return combine((f[v], product((factors[k], e) for k, e in v)) for v in f)


def conjugate(f: Polynomial) -> Polynomial:
    return {v: Complex(c.re, -c.im) for v, c in f.items()}


def monic(f: Polynomial) -> frozenset[tuple[Monomial, Complex]]:
    scale = f[max(f)].inverse() if f else ONE
    return frozenset((v, c * scale) for v, c in f.items())


def span(f: Polynomial, known: list[tuple[int, int]]) -> tuple[int, int]:
    """The least and the greatest degree of a term, given those of the factors."""
    low, high = ([sum(e * known[k][i] for k, e in v) for v in f] for i in (0, 1))
    return min(low, default=0), max(high, default=0)


def weyl2(f: Polynomial, d: int) -> Fraction:
    """|f|^2, for f of degree d."""
    powers = {v: [e for _, e in v] for v in f}
    weight = {v: prod(map(factorial, (*e, d - sum(e)))) for v, e in powers.items()}
    return Fraction(sum(norm2([f[v]]) * weight[v] for v in f), factorial(d))


def derivatives(f: Polynomial) -> dict[int, Polynomial]:
    """By each factor that occurs."""
    by: dict[int, Polynomial] = {}
    for v, c in f.items():
        for k, e in v:
            w = tuple((j, d - (j == k)) for j, d in v if (j, d) != (k, 1))
            by.setdefault(k, {})[w] = c * Complex(Fraction(e))
    return by


def value(f: Polynomial, x: list[Complex]) -> Complex:
    return sum((prod((x[k] ** e for k, e in v), start=f[v]) for v in f), ZERO)


def jet(f: Polynomial, x: list[Complex], known: list[Jet], rho: Fraction) -> Jet:
    """The bounds of "Format 2", rounded up, given those of the factors."""
    slope = bend = Fraction(0)
    for v, c in f.items():
        a, s, r = modulus(c), Fraction(0), Fraction(0)
        for A, S, R in (known[k] for k, e in v for _ in range(e)):
            cross = (s + r * rho) * (S + R * rho)
            a, s, r = up(a * A), up(a * S + A * s), up(a * R + A * r + cross)
        slope, bend = slope + s, bend + r
    return modulus(value(f, x)), up(slope), up(bend)


def invert(matrix: list[Row], bits: int | None) -> list[Row] | None:
    """Gaussian elimination, exact unless it is to round to so many bits."""
    n = len(matrix)
    rows = [{**row, n + i: ONE} for i, row in enumerate(matrix)]

    def short(row: Row) -> Row:
        if bits is None:
            return row
        return {j: Complex(up(z.re, bits), up(z.im, bits)) for j, z in row.items()}

    def clear(k: int, others: range) -> None:
        for i in (i for i in others if k in rows[i]):
            rows[i] = short(combine([(ONE, rows[i]), (ZERO - rows[i][k], rows[k])]))

    for k in range(n):
        rows[k:] = sorted(rows[k:], key=lambda row: -norm2([row.get(k, ZERO)]))
        if k not in rows[k]:
            return None
        rows[k] = short(combine([(rows[k][k].inverse(), rows[k])]))
        clear(k, range(k + 1, n))
    for k in reversed(range(n)):
        clear(k, range(k))
    return [{j - n: z for j, z in row.items() if j >= n} for row in rows]


class Reader:
    """The records in order. `line` is the number of the last one looked at."""

    def __init__(self) -> None:
        self.lines: Iterator[bytes] = iter([])
        self.line = 0
        self.ahead: str | None = None

    def take(self, pattern: str) -> re.Match[str] | None:
        if self.ahead is None:
            self.line += 1
            raw = next(self.lines, b"")
            syntax(raw.endswith(b"\n") or raw == b"end", "the file is cut off")
            self.ahead = raw.decode().removesuffix("\n").removesuffix("\r")
            syntax(not re.search(CONTROL, self.ahead), "there is a control character")
        if match := re.fullmatch(pattern, self.ahead):
            self.ahead = None
        return match

    def each(self, pattern: str) -> Iterator[re.Match[str]]:
        while match := self.take(pattern):
            yield match

    def need(self, pattern: str, what: str) -> re.Match[str]:
        if match := self.take(pattern):
            return match
        raise Rejected(2, f"expected {what}")


class System:
    """The header. Factor k is a variable if k < n, and otherwise `sums[k - n]`."""

    def __init__(self, reader: Reader, version: int) -> None:
        self.version = version
        self.alpha = reader.need("method (alpha|krawczyk)", "a method")[1] == "alpha"
        variables: list[str] = []
        labels: set[str] = set()

        def label(text: str) -> None:
            syntax(text.replace(" ", "") not in labels, "this label is taken")
            labels.add(text.replace(" ", ""))

        for match in reader.each(f"variable ({NAME})( .+)?"):
            syntax(match[1] not in ["I", *variables], "this name is taken")
            variables.append(match[1])
            label(match[2] or match[1])
        n = self.n = len(variables)
        syntax(n > 0, "expected a variable")
        # Each SUM is first held as written. Its factor n + j is then the j-th SUM.
        self.names = {name: k for k, name in enumerate(variables)}
        self.written: list[Polynomial] = []
        self.sizes = [(1, 0.0)] * n  # estimates of degree and bits, for the limits
        applied: dict[int, str] = {}  # the SUMs that are arguments
        for match in reader.each(f"parameter -?{UNSIGNED} -?{UNSIGNED} (.+)"):
            label(match[1])
        for match in reader.each(f"let ({NAME}) = (.+)"):
            syntax(match[1] not in self.names and match[1] != "I", "this name is taken")
            call = re.fullmatch(CALL, match[2]) if version > 1 else None
            k = self.names[match[1]] = self.read(call[2] or "0" if call else match[2])
            if call:
                applied[k], self.sizes[k] = call[1] or "pi", (1, 0.0)
        F = [(reader.line, self.read(m[1])) for m in reader.each("equation (.+)")]
        square = []
        for match in reader.each(f"square((?: -?{UNSIGNED})+)") if version > 1 else ():
            row = [Complex(Fraction(c)) for c in match[1].split()]
            syntax(len(row) == len(F), "expected a combination")
            self.written.append(collect((((k, 1),), c) for (_, k), c in zip(F, row)))
            self.sizes.append((0, 0.0))
            square.append(len(self.sizes) - 1)
        syntax(len(square) < len(F), "expected more equations than combinations")
        self.is_overdetermined, written = bool(square), len(F)
        charts: dict[int, list[int]] = {}  # by line
        for match in reader.each("chart (.+)"):
            group = charts[reader.line] = []
            for term in match[1].split(" + "):
                c, name = term.split("*", 1) if "*" in term else ("1", term)
                valid = re.fullmatch(UNSIGNED, c) and Fraction(c) and name in variables
                syntax(bool(valid), "a chart is a positive sum of variables")
                group.append(variables.index(name))
            used = [k for chart in charts.values() for k in chart]
            syntax(len(used) == len(set(used)), "a variable is repeated in the charts")
            F.append((reader.line, self.read(match[1] + " - 1")))
        G = [(reader.line, self.read(m[1])) for m in reader.each("nonzero (.+)")]
        self.partner, pairs = list(range(n)), []
        for match in reader.each(r"conjugate (\S+) (\S+)") if version > 1 else ():
            a, b = (self.names.get(name, n) for name in match.groups())
            is_new = a != b and all(k < n and self.partner[k] == k for k in (a, b))
            syntax(is_new, "expected two variables that are in no other pair")
            self.partner[a], self.partner[b] = b, a
            pairs.append(reader.line)
        counts: dict[str, list[tuple[int, int, set[int]]]] = {}
        pattern = f"count ({NAME}) (.+) ({'|'.join(SIGNS)}) 0"
        for match in reader.each(pattern) if version > 1 else ():
            syntax(match[1] not in list(counts)[:-1], "this name is taken")
            condition = reader.line, self.read(match[2]), SIGNS[match[3]]
            counts.setdefault(match[1], []).append(condition)
        self.equations = (square or [k for _, k in F[:written]]) + [
            k for _, k in F[written:]
        ]
        opening = "(border|vanishing .+)" if version > 1 else "(border)"
        reader.ahead = reader.need(opening, "`border`")[1]
        syntax(len(self.equations) == n > len(charts), "the system is not square")

        self.sums: list[Polynomial] = []
        self.calls: dict[int, str] = {}  # the factors that are functions of their sums
        self.numbers: dict[frozenset[tuple[Monomial, Complex]], int] = {}
        forms: list[Polynomial] = [{((k, 1),): ONE} for k in range(n)]
        for j, f in enumerate(self.written, n):
            forms.append(self.form(substitute(f, forms)))
            if j in applied:
                self.sums.append(forms.pop())
                self.calls[k := n + len(self.sums) - 1] = applied[j]
                forms.append({((k, 1),): ONE})
        self.F, self.nonzero = (
            [forms[k] for k in self.equations],
            [forms[k] for _, k in G],
        )
        self.own = [forms[k] for _, k in F]
        self.enclosed = set(self.calls)  # the factors that depend on a function
        for j, f in enumerate(self.sums, n):
            if self.has_call(f):
                self.enclosed.add(j)
        self.is_exact = not any(map(self.has_call, self.own + self.nonzero))
        syntax(self.is_exact or not square, "further equations have a function")
        self.known = self.spans(range(n))
        is_varying = any(self.known[k][1] for k in self.calls)
        syntax(not (charts and is_varying), "a function does not go with a chart")
        spans = [self.spans(group) for group in charts.values()]
        for line, k in F + G:
            f = forms[k]
            if not f and (line, k) in G:
                raise Rejected(2, "a denominator is zero", line)
            if line not in charts and any(len({*span(f, s)}) > 1 for s in spans):
                raise Rejected(2, "this is not homogeneous in a chart", line)
        needed = self.factors(self.F)
        sums = [f if j in needed else {} for j, f in enumerate(self.sums, n)]
        self.partials = list(map(derivatives, sums + self.F))
        mirror = [forms[k] for k in self.partner]
        is_symmetric = True
        for j, f in enumerate(list(self.sums), n):
            mirror.append(self.form(substitute(conjugate(f), mirror)))
            if j in self.calls:
                is_symmetric &= mirror.pop() == f
                mirror.append({((j, 1),): ONE})
        del self.sums[len(mirror) - n :]
        syntax(is_symmetric or not counts, "an argument is not real at real points")
        mirrored = Counter(monic(substitute(conjugate(f), mirror)) for f in self.own)
        self.real = is_symmetric and Counter(map(monic, self.own)) == mirrored
        if pairs and not self.real:
            raise Rejected(2, "the system does not show this symmetry", pairs[0])
        for line, k, _ in (c for conditions in counts.values() for c in conditions):
            if substitute(conjugate(forms[k]), mirror) != forms[k]:
                raise Rejected(2, "this is not real at every real point", line)
        numbers = map(str, count(1))
        self.counts = {
            c: [(next(numbers), forms[k], s) for _, k, s in counts[c]] for c in counts
        }
        signed = [g for conditions in self.counts.values() for _, g, _ in conditions]
        self.used = self.factors(self.F + self.own + self.nonzero + signed)
        self.zeros: list[tuple[list[Complex], Fraction, list[str]]] = []

    def factors(self, forms: list[Polynomial]) -> set[int]:
        """Those on which these forms depend."""
        found = {k for f in forms for v in f for k, _ in v}
        for j, f in reversed(list(enumerate(self.sums, self.n))):
            found |= {k for v in f for k, _ in v if j in found}
        return found

    def has_call(self, f: Polynomial) -> bool:
        return any(k in self.enclosed for v in f for k, _ in v)

    def form(self, f: Polynomial) -> Polynomial:
        """Format 1 multiplies out. Format 2 makes f one term, by a new factor if need be."""
        if self.version == 1 or len(f) < 2:
            return f
        if (key := monic(f)) not in self.numbers:
            self.numbers[key] = self.n + len(self.sums)
            self.sums.append(dict(key))
        return {((self.numbers[key], 1),): f[max(f)]}

    def read(self, text: str) -> int:
        """Adds a SUM to `written`, and returns its number as a factor."""
        words = (text if text.startswith("- ") else "+ " + text).split(" ")
        syntax(len(words) % 2 == 0 and set(words[::2]) <= {"+", "-"}, "expected a sum")
        terms, degree, bits = [], 0, 0.0
        for sign, word in zip(words[::2], words[1::2]):
            c, powers = ONE if sign == "+" else ZERO - ONE, Counter[int]()
            for factor in word.split("*"):
                match = re.fullmatch(rf"({NAME})(?:\^([0-9]+))?", factor)
                if factor == "I":
                    c *= I
                elif match and match[1] in self.names:
                    syntax(int(match[2] or 1) <= 10**6, "an exponent is too large")
                    powers[self.names[match[1]]] += int(match[2] or 1)
                else:
                    is_number = bool(re.fullmatch(UNSIGNED, factor))
                    syntax(is_number, f"{factor[:40]!r} is no number or known name")
                    c *= Complex(Fraction(factor))
            v, size = tuple(sorted((+powers).items())), c.taxicab().re
            own = log2(max(size.numerator, size.denominator))
            degree = max(degree, sum(e * self.sizes[k][0] for k, e in v))
            bits = max(bits, own + sum(e * self.sizes[k][1] for k, e in v))
            terms.append((v, c))
        syntax(degree <= 10**4 and bits <= 2**22, "a degree or number is too large")
        self.written.append(collect(terms))
        self.sizes.append((degree, bits + log2(len(terms))))
        return len(self.sizes) - 1

    def spans(self, group: Container[int]) -> list[tuple[int, int]]:
        """The least and the greatest degree of each factor in these variables."""
        known = [(int(k in group), int(k in group)) for k in range(self.n)]
        for f in self.sums:
            known.append(span(f, known))
        return known

    def degree(self, f: Polynomial) -> int:
        return span(f, self.known)[1]

    def by_norm(self, x: list[Complex], r: Fraction, J: list[Row], Fx: Row) -> None:
        """The tests of format 1."""
        if (Y := invert(J, None)) is None:
            raise Rejected(1, SINGULAR)
        step = (sum((y[j] * Fx[j] for j in y), ZERO) for y in Y)
        claim(4 * norm2(step) <= r**2, SHORT)
        N, d = 1 + norm2(x), list(map(self.degree, self.F))
        if self.alpha:
            weights = [k * N ** (k - 1) for k in d]
            columns = sum(weights[j] * norm2([y[j]]) for y in Y for j in y)
            mu2 = max(Fraction(1), sum(map(weyl2, self.F, d)) * columns)
            gamma2 = mu2 * max(d) ** 3 / (4 * N)
            claim(1600 * r**2 * gamma2 < 1, "the alpha test fails at this radius")
        else:
            a = [z.taxicab() for z in x]
            b = [z + Complex(6 * r) for z in a]
            rows = (row.values() for row in self.partials)
            plus = [[{v: g[v].taxicab() for v in g} for g in row] for row in rows]
            E = [sum(value(g, b).re - value(g, a).re for g in row) for row in plus]
            theta = max(sum(y[j].taxicab().re * E[j] for j in y) for y in Y)
            claim(4 * self.n * theta**2 <= 1, "Krawczyk's test fails at this radius")
        for g, k in zip(self.nonzero, map(self.degree, self.nonzero)):
            slope2 = k**2 * weyl2(g, k) * (N * (1 + r) ** 2) ** (k - 1)
            claim(norm2([value(g, x)]) > r**2 * slope2, POLE)

    def values(self, x: list[Complex], bits: int = 0) -> Values:
        """With no bits, the functions get no value."""
        u, slopes, undefined = list(x), {}, set[int]()
        for j, f in enumerate(self.sums, self.n):
            z = value(f, u)
            if j not in self.used or any(k in undefined for v in f for k, _ in v):
                undefined.add(j)
            elif j in self.calls and bits and is_tame(self.calls[j], z, Fraction(0)):
                z, slopes[j] = apply(self.calls[j], z, bits)
            elif j in self.calls:
                undefined.add(j)
            u.append(z)
        return u, slopes, undefined

    def jets(self, at: Values, rho: Fraction, of: list[Polynomial]) -> list[Jet | None]:
        """A form has none unless its functions are analytic on the ball of radius rho."""
        u, slopes, undefined = at[0], at[1], set(at[2])
        known = [(modulus(z), Fraction(1), Fraction(0)) for z in u[: self.n]]
        for j, f in enumerate(self.sums + of, self.n):
            _, slope, bend = own = jet(f, u, known, rho)
            if j in undefined or any(k in undefined for v in f for k, _ in v):
                undefined.add(j)
            elif j in self.calls:
                if not is_tame(self.calls[j], value(f, u), (slope + bend * rho) * rho):
                    undefined.add(j)
                own = call_jet(self.calls[j], (u[j], slopes[j]), own, rho)
            known.append(own)
        wanted = enumerate(known[len(u) :], len(u))
        return [None if j in undefined else own for j, own in wanted]

    def ranges(
        self, at: Values, r: Fraction, of: list[Polynomial]
    ) -> list[Complex | None]:
        """The values of forms on the ball of radius r."""
        return [
            own and value(g, at[0]) + Complex(error=(own[1] + own[2] * r) * r)
            for g, own in zip(of, self.jets(at, r, of))
        ]

    def by_jets(self, at: Values, r: Fraction, J: list[Row], Fx: Row) -> None:
        """The tests of format 2. If |1 - YJ| <= delta, |J^-1 v| <= |Yv| / (1 - delta)."""
        bends = [own[2] for own in self.jets(at, 64 * r, self.F) if own]
        claim(len(bends) == self.n, "a function is not proved analytic near this point")
        middle = [{k: Complex(z.re, z.im) for k, z in row.items()} for row in J]
        for bits in 128, 1024, None:
            Y = invert([collect(row.items()) for row in middle], bits) or [
                {} for _ in J
            ]
            YJ = (combine((y[j], J[j]) for j in y) for y in Y)
            errors = (collect([*z.items(), (i, ZERO - ONE)]) for i, z in enumerate(YJ))
            delta = up(sum((modulus(z) for e in errors for z in e.values()), ZERO.re))
            if delta >= 1:
                claim(bits is not None, SINGULAR)
                continue
            room = (1 - delta) ** 2
            step = (sum((y[j] * Fx[j] for j in y), ZERO) for y in Y)
            K2 = self.n * sum(bends[j] ** 2 * norm2([y[j]]) for y in Y for j in y)
            is_long, is_flat = 4 * upper2(step) <= r**2 * room, 1600 * r**2 * K2 < room
            if is_long and is_flat:
                break
            claim(
                bits is not None, "the test fails at this radius" if is_long else SHORT
            )

    def prove_ball(self, x: list[Complex], r: Fraction, bits: int = 0) -> Values:
        """The section "Each root", but for the denominators of format 2."""
        at, gradients = self.values(x, bits), [{k: ONE} for k in range(self.n)]
        u, slopes, _ = at
        for j, by in enumerate(self.partials, self.n):
            outer = slopes.get(j, ONE)
            gradients.append(
                combine((outer * value(by[k], u), gradients[k]) for k in by)
            )
        J, Fx = gradients[-self.n :], {j: value(f, u) for j, f in enumerate(self.F)}
        if self.version == 1:
            self.by_norm(x, r, J, Fx)
        else:
            self.by_jets(at, r, J, Fx)
        return at

    def meets(self, name: str, at: Values, r: Fraction, zeros: set[str]) -> str:
        """Whether a real root in this ball meets a count's conditions: y, n or u."""
        conditions, letter = self.counts[name], "y"
        ranges = self.ranges(at, r, [g for _, g, _ in conditions])
        for (number, _, allowed), z in zip(conditions, ranges):
            signs = {0} if number in zeros else {-1, 0, 1}
            if z and (abs(z.re) > z.error or z.error == 0):
                signs = {(z.re > 0) - (z.re < 0)}
            if not signs & allowed:
                return "n"
            letter = letter if signs <= allowed else "u"
        return letter

    def prove(
        self, kind: str, x: list[Complex], r: Fraction, orders: Orders, bits: int
    ) -> None:
        """All that a root's record claims."""
        kind, _, letters = kind.partition(":")
        has_all = kind in ("nonreal", "spurious") or len(letters) == len(self.counts)
        syntax(has_all, "expected a letter for each count")
        syntax(kind != "spurious" or self.is_overdetermined, "the system is square")
        zeros = {g for y, s, goals in self.zeros if meet(x, r, y, s) for g in goals}
        if orders != REGULAR:
            found = (multiplicity(self, F, x, orders[1]) for F in (self.own, self.F))
            claim(
                tuple(found) == orders, "this is no isolated root of this multiplicity"
            )
            claim((kind == "spurious") == (orders[0] == 0), "the kind is not proved")
            at, zeros = self.values(x, bits), {"equations", "conjugates"}
        else:
            at = self.prove_ball(x, r, bits)
        if self.version > 1 and self.nonzero:
            ranges = self.ranges(at, r, self.nonzero)
            claim(all(z and z.exceeds(ZERO.re) for z in ranges), POLE)
        if kind == "spurious":
            fails = any(z and z.exceeds(ZERO.re) for z in self.ranges(at, r, self.own))
            return claim(fails, "the root is not proved to fail an equation")
        solves = "equations" in zeros or not self.is_overdetermined
        claim(solves, "the root is not proved to solve all equations")
        off_axis = norm2(a - b for a, b in zip(x, self.image(x))) > 4 * r**2
        if kind == "nonreal":
            claim(off_axis, "the root is not proved nonreal")
        if kind in ("real", "positive"):
            is_real = (self.real or "conjugates" in zeros) and not off_axis
            claim(is_real, "the root is not proved real")
        if kind == "positive":
            holds = all(z.re > r and self.partner[k] == k for k, z in enumerate(x))
            claim(holds, "the root is not proved positive")
        for name, letter in zip(self.counts, letters):
            holds = letter == "u" or letter == self.meets(name, at, r, zeros)
            holds = holds or letter == "n" and off_axis
            claim(holds, f"the verdict on the count {name} is not proved")
            claim(letter != "y" or kind != "undecided", "the root is not proved real")

    def image(self, x: list[Complex]) -> list[Complex]:
        return [Complex(x[k].re, -x[k].im) for k in self.partner]


def meet(x: list[Complex], r: Fraction, y: list[Complex], s: Fraction) -> bool:
    return norm2(a - b for a, b in zip(x, y)) <= (r + s) ** 2


def series(
    system: System, F: list[Polynomial], x: list[Polynomial], order: int
) -> list[Polynomial]:
    """Forms at a point of power series, without the terms of degree above `order`."""
    known = list(x)
    for f in system.sums + F:
        terms = []
        for v, c in f.items():
            term: Polynomial = {(): ONE}
            for k in (k for k, e in v for _ in range(e)):
                term = truncated(times(term, known[k]), order)
            terms.append((c, term))
        known.append(combine(terms))
    return known[-len(F) :]


def truncated(f: Polynomial, order: int) -> Polynomial:
    return {v: c for v, c in f.items() if sum(e for _, e in v) <= order}


def rank(rows: Iterable[Polynomial]) -> int:
    basis: dict[Monomial, Polynomial] = {}
    for f in rows:
        while f and (v := min(f, key=lambda v: (sum(e for _, e in v), v))) in basis:
            f = combine([(ONE, f), (ZERO - f[v], basis[v])])
        if f:
            basis[v] = combine([(f[v].inverse(), f)])
    return len(basis)


def multiplicity(
    system: System, F: list[Polynomial], x: list[Complex], most: int
) -> int:
    """The section "Singular roots". Any number above `most` stands for all of those."""
    n = system.n
    point = [collect([((), z), (((k, 1),), ONE)]) for k, z in enumerate(x)]
    linear = series(system, F, point, 1)
    if any(() in f for f in linear):
        return 0
    # Column n + j says how much of equation j a row has.
    rows = {
        n + j: {**{v[0][0]: f[v] for v in f}, n + j: ONE} for j, f in enumerate(linear)
    }
    for k in range(n):
        if j := next((j for j in rows if j >= n and k in rows[j]), 0):
            own = combine([(rows[j][k].inverse(), rows.pop(j))])
            for i, row in rows.items():
                rows[i] = combine([(ONE, row), (ZERO - row.get(k, ZERO), own)])
            rows[k], point[k] = own, collect([((), x[k])])
    free, before, order = [k for k in range(n) if k not in rows], 1, 0
    while before <= most:
        order += 1
        values, multiples = series(system, F, point, order), []
        for k, row in rows.items():
            f = combine((c, values[j - n]) for j, c in row.items() if j >= n)
            if k < n:
                point[k] = combine([(ONE, point[k]), (ZERO - ONE, f)])
            for d in range(order - 1) if k >= n else ():
                for factors in combinations_with_replacement(free, d):
                    v = tuple(Counter(factors).items())
                    multiples.append(truncated(times(f, {v: ONE}), order))
        dimension = comb(len(free) + order, order) - rank(multiples)
        if dimension == before:
            break
        before = dimension
    return before


def horner(coefficients: list[Complex], t: Complex, bits: int = 0) -> Complex:
    total = ZERO
    for c in reversed(coefficients):
        total = (total * t + c).short(bits) if bits else total * t + c
    return total


def read_vanishing(reader: Reader, system: System, goals: list[str]) -> None:
    """The section "Exact zeros"."""
    named = {number: [g] for c in system.counts.values() for number, g, _ in c}
    named = {goal: g for goal, g in named.items() if not system.has_call(*g)}
    named.update(equations=system.own, conjugates=[])
    syntax(system.is_exact and set(goals) <= set(named), "expected goals")
    forms, line = system.F + [g for goal in goals for g in named[goal]], reader.line
    q, *v = (
        points("1" + reader.need(f"{word}((?: -?[0-9]+ -?[0-9]+)+)", f"a `{word}`")[1])
        for word in ["polynomial"] + ["numerator"] * system.n
    )
    D, w = len(q) - 1, [c * Complex(Fraction(k)) for k, c in enumerate(q)][1:]
    syntax(q[D] != ZERO and all(len(p) == D for p in v), "the degrees do not fit")
    degrees = [system.degree(f) for f in forms + system.F * ("conjugates" in goals)]
    table: list[list[Complex]] = []
    for t in map(Complex, map(Fraction, count())):
        if len(table) > max(degrees) * (D - 1):
            break
        if ZERO in (divisors := (horner(q, t), horner(w, t))):
            table.clear()
            continue
        x = [horner(p, t) * divisors[1].inverse() for p in v]
        u = system.values(x)[0]
        row = [value(f, u) for f in forms]
        if "conjugates" in goals:
            u = system.values(system.image(x))[0]
            row += [Complex(z.re, -z.im) for z in (value(f, u) for f in system.F)]
        scale = {
            d: product([({(): divisors[1]}, d)])[()] * divisors[0].inverse()
            for d in {*degrees}
        }
        table.append([z * scale[d] for z, d in zip(row, degrees)])
    for column, d in zip(map(list, zip(*table)), degrees):
        for _ in range(d * (D - 1) - D + 1):
            column = [a - b for a, b in zip(column, column[1:])]
        if any(z != ZERO for z in column):
            raise Rejected(1, "the polynomials do not vanish at these points", line)
    for match in reader.each(
        f"tie ({point_pattern(1)}) {RADIUS} ({point_pattern(system.n)})"
    ):
        [t], r, x = points(match[1]), radius(match[2], match[3]), points(match[4])
        system.prove_ball(x, r)
        bits = 0 if D == 1 else 2 * length([t, *x, Complex(r)]) + 128
        t += Complex(
            error=D * modulus(horner(q, t, bits) * horner(w, t, bits).inverse())
        )
        offsets = (
            horner(p, t, bits) * horner(w, t, bits).inverse() - z for p, z in zip(v, x)
        )
        claim(upper2(offsets) <= 4 * r**2, "the ball is not tied to the representation")
        system.zeros.append((x, r, goals))


def point_pattern(n: int) -> str:
    return rf"(?:2\^)?[0-9]+(?: -?[0-9]+){{{2 * n}}}"


def points(text: str) -> list[Complex]:
    """A denominator, and two numerators for each number."""
    first, *numerators = text.split()
    q, is_power = int(first.removeprefix("2^")), first.startswith("2^")
    syntax(q <= 2**24 if is_power else q > 0, "the denominator is out of range")
    parts = [Fraction(int(a), 2**q if is_power else q) for a in numerators]
    return list(map(Complex, parts[::2], parts[1::2]))


def radius(m: str, e: str) -> Fraction:
    syntax(int(m) < 2**32 and abs(int(e)) <= 2**24, "the radius is out of range")
    return int(m) * Fraction(2) ** int(e)


def length(numbers: list[Complex]) -> int:
    """The bits in the longest numerator and denominator."""
    parts = (q for z in numbers for q in (z.re, z.im))
    return max(q.numerator.bit_length() + q.denominator.bit_length() for q in parts)


def solve(rows: list[list[int]]) -> tuple[int, list[list[int]]]:
    """For the matrix (E | B), |det E| and that times E^-1 B, by Bareiss's elimination."""
    n, volume = len(rows), 1
    for k in range(n):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        claim(rows[k][k] != 0, "this is not a mixed cell")
        own = [a if rows[k][k] > 0 else -a for a in rows[k]]
        rows = [
            [(own[k] * a - r[k] * b) // volume for a, b in zip(r, own)] for r in rows
        ]
        rows[k], volume = own, own[k]
    return volume, [row[n:] for row in rows]


def read_witness(reader: Reader, system: System) -> tuple[int, int] | None:
    """The section "A witness": bounds on the mixed volume with and without the origins."""
    n, number = system.n, "(?: [0-9]+)+"
    if system.version == 1 or not (match := reader.take(f"support({number})")):
        return None
    syntax(system.is_exact, "a system with functions has no witness")
    expanded: list[Polynomial] = [{((k, 1),): ONE} for k in range(n)]
    needed = set(system.equations)
    for j, f in reversed(list(enumerate(system.written, n))):
        needed |= {k for v in f for k, _ in v if j in needed}
    for j, f in enumerate(system.written, n):
        expanded.append(substitute(f, expanded) if j in needed else {})
    unused = {j: expanded[k] for j, k in enumerate(system.equations, 1)}
    simplex = [[int(k == vertex) for k in range(n)] for vertex in range(-1, n)]
    # stages[s][i] has the points of support i by number: n coordinates, raised, height.
    stages: list[list[dict[int, list[int]]]] = [[] for _ in range(n + 1)]
    degrees = []
    for i in range(n):
        match = reader.need(f"support({number})", "a `support`") if i else match
        j, *heights = map(int, match[1].split())
        syntax(max(heights, default=0) < 2**64, "a height is not below 2^64")
        syntax(j in unused, "there is no such equation, or it has a `support` already")
        f = unused.pop(j)
        P = sorted([dict(v).get(k, 0) for k in range(n)] for v in {*f, ()})
        syntax(len(heights) == len(P) + n + 1, "expected a height for each point")
        degrees.append(max(map(sum, P)))
        for s, stage in enumerate(stages):
            stage.append({})
            for k, (p, height) in enumerate(zip(P + simplex, heights)):
                if k < len(P) and i <= s:
                    stage[i][k] = [*p, s == n and k == 0 and () not in f, height]
                elif k >= len(P) and i >= s:
                    d = degrees[i] if i == s else 1
                    stage[i][k] = [*(d * a for a in p), i == s, d * height]

    outside, seen = [0] * (n + 1), set()
    for match in reader.each(f"cell({number})"):
        s, *ends = cell = tuple(map(int, match[1].split()))
        syntax(1 <= s <= n + 1 and len(ends) == 2 * n, "expected a stage and pairs")
        sides = list(zip(stages[s - 1], ends[::2], ends[1::2]))
        syntax(all(a < b and a in A and b in A for A, a, b in sides), "no such pair")
        volume, y = solve([[q - p for p, q in zip(A[a], A[b])] for A, a, b in sides])
        for A, a, _ in sides:
            level = {
                k: [
                    volume * p[n + t] - sum(e * z[t] for e, z in zip(p, y))
                    for t in (0, 1)
                ]
                for k, p in A.items()
            }
            lowest = sum(other <= level[a] for other in level.values())
            claim(lowest == 2, "this is not a mixed cell")
        is_raised = any(A[a][n] or A[b][n] for A, a, b in sides)
        claim(is_raised, "this cell has no raised point")
        claim(cell not in seen, "this cell is repeated")
        seen.add(cell)
        outside[s - 1] += volume
    bound = 1
    for d, volume in zip(degrees, outside):
        bound = d * bound - volume
    return bound, bound - outside[n]


def read_roots(reader: Reader, system: System, tally: Counter[str]) -> Iterator[Root]:
    """Proves and counts the roots that come next."""
    shape = "ball" if system.alpha else "box"
    pattern = f"(?:{shape} ({KIND}) {RADIUS}|singular ({KIND}) ([0-9]+) ([0-9]+))"
    for match in reader.each(f"{pattern} ({point_pattern(system.n)})"):
        kind, x = match[1] or match[4], points(match[7])
        if match[1]:
            r, orders = radius(match[2], match[3]), REGULAR
        else:
            r, orders = Fraction(0), (int(match[5]), int(match[6]))
            is_allowed = system.version > 1 and system.is_exact
            syntax(is_allowed and 1 < orders[1] < 2**32, "expected a regular root")
        # Terms that cancel may need the functions to more bits.
        for doublings in range(5 if system.calls else 1):
            try:
                system.prove(
                    kind, x, r, orders, length([*x, Complex(r)]) + 128 << doublings
                )
                break
            except Rejected:
                if doublings == 4 or not system.calls:
                    raise
        kind, _, letters = kind.partition(":")
        tally.update([kind, *(f"{c}:{v}" for c, v in zip(system.counts, letters))])
        tally["weight"] += orders[1]
        tally["in torus"] += orders[1] * all(norm2([z]) > r**2 for z in x)
        if kind != "spurious":
            tally.update({"singular": int(orders[0] > 1), "multiplicity": orders[0]})
        yield x, r, reader.line


def prove_different(roots: list[Root]) -> None:
    """Balls whose shadows on Re x_1 are apart are disjoint; the others are compared."""
    near: list[Root] = []
    for x, r, line in sorted(roots, key=lambda root: root[0][0].re - root[1]):
        near = [(y, s, at) for y, s, at in near if y[0].re + s >= x[0].re - r]
        for y, s, at in near:
            if meet(x, r, y, s):
                reason = f"this ball meets the ball on line {min(line, at)}"
                raise Rejected(1, reason, max(line, at))
        near.append((x, r, line))


def check(reader: Reader) -> str:
    """Proves the whole certificate and returns its counts."""
    version = reader.need("\ufeff?alphaleaf certificate (.+)", "a certificate")[1]
    syntax(version in ("1", "2"), f"format {version[:20]!r} is unknown to this checker")
    reader.need("prover .+", "`prover`")
    system = System(reader, int(version))
    for match in reader.each("vanishing (.+)"):
        goals = [re.sub("^0+(?=[0-9])", "", goal) for goal in match[1].split(" ")]
        read_vanishing(reader, system, goals)
    reader.need("border", "`border`")
    tally = Counter[str]()
    border = list(read_roots(reader, system, tally))
    prove_different(border)

    # A region maps (part, K) to bounds, low <= c < high. Left subtrees are popped first.
    regions: list[dict[tuple[str, int], tuple[Fraction | float, Fraction | float]]]
    regions, leaves = [{}], 0
    while regions:
        region = regions.pop()
        if wall := reader.take(f"wall (re|im) ([0-9]+) (-?{UNSIGNED})"):
            axis, w = (wall[1], int(wall[2])), Fraction(wall[3])
            syntax(1 <= axis[1] <= system.n, "there is no such variable")
            low, high = region.get(axis, (-inf, inf))
            claim(low < w < high, "the wall is outside its region")
            regions += [{**region, axis: (w, high)}, {**region, axis: (low, w)}]
            continue
        leaves += 1
        number = reader.need("leaf( .*)?", "a well-formed root, wall or leaf")[1]
        claim(number == f" {leaves}", f"out of order: expected leaf {leaves}")
        roots = []
        for x, r, line in read_roots(reader, system, tally):
            for (part, k), (low, high) in region.items():
                c = x[k - 1].re if part == "re" else x[k - 1].im
                claim(low <= c - r and c + r < high, "the ball is not inside its leaf")
            roots.append((x, r, line))
        prove_different(border + roots)

    kinds = [tally[kind] for kind in ("real", "positive", "nonreal", "undecided")]
    (real, positive, nonreal, undecided), distinct = kinds, sum(kinds)
    bezout = prod(map(system.degree, system.F)) if system.is_exact else 0
    bounds = read_witness(reader, system)
    complete = 0 < tally["weight"] and tally["weight"] in (bezout, bounds and bounds[0])
    proved = f"distinct={distinct} real={real + positive} nonreal={nonreal}"
    proved += f" undecided={undecided} positive={positive} complete={complete}".lower()
    if bounds:
        in_torus = complete or 0 < tally["in torus"] == bounds[1]
        proved += f" complete_in_torus={in_torus}".lower()
    if singular := tally["singular"]:
        proved += f" singular={singular} with_multiplicity={tally['multiplicity']}"
    if system.version > 1 and (cited := reader.take(r"cite ([0-9]+) (.*\S.*)")):
        syntax(int(cited[1]) < 2**64, "the cited bound is too large")
    for name in system.counts:
        proved += f" counts.{name}={tally[name + ':y']}"
        proved += f" counts_undecided.{name}={tally[name + ':u']}"
    stated = reader.need("counts( .*)?", "a well-formed root, or the counts")[1]
    if system.calls and not bounds and " complete=false" in (stated or ""):
        proved = proved.replace(" complete=true", " complete=false")
    claim(stated == f" {proved}", f"the counts that are proved are {proved}")
    reader.need("end", "`end`")
    reader.line += 1
    syntax(next(reader.lines, None) is None, "something follows `end`")
    return proved


def main() -> int:
    if len(sys.argv) != 2 or sys.argv[1] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    getattr(sys, "set_int_max_str_digits", lambda _: None)(0)
    path, reader = sys.argv[1], Reader()
    try:
        with io.BufferedReader(io.FileIO(0 if path == "-" else path)) as file:
            first = file.peek(1)[:1]
            syntax(
                first != b"\x28", f"decompress first: zstd -dc FILE | {sys.argv[0]} -"
            )
            reader.lines = iter(
                gzip.GzipFile(fileobj=file) if first == b"\x1f" else file
            )
            print("valid:", check(reader), flush=True)
            return 0
    except Rejected as rejected:
        code, reason, line = (*rejected.args, reader.line)[:3]
    except (OSError, EOFError, ValueError, zlib.error) as error:
        code, reason, line = 2, f"cannot be read: {error}", reader.line
    except (MemoryError, OverflowError, KeyboardInterrupt) as error:
        code, reason, line = 2, f"gave up: {type(error).__name__}", reader.line
    print(f"{path}: line {max(line, 1)}: {reason}", file=sys.stderr)
    return int(code)


if __name__ == "__main__":
    sys.exit(main())
