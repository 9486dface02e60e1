"""A system with any number of known roots, and those roots in a scrambled order.

    python3 grid.py 4,4,4,4,4,4,4,4,4,4 system > system.txt     10 variables, 4^10 roots
    python3 grid.py 4,4,4,4,4,4,4,4,4,4 npy > points.npy
    python3 grid.py 4,4,4,4,4,4,4,4,4,4 expect                  the value for --expect

Equation i is p_i(u_i) = 0, where u = A x. Each p_i has factors u^2 - c, in which the c are
the primes with every fourth negated, and for an odd degree the factor u - 1/7.
"""

import argparse
import cmath
import itertools
import math
import random
import signal
import struct
import sys
from array import array
from collections.abc import Iterator
from operator import add

Vector = list[float]


def squares(degrees: list[int]) -> list[list[int]]:
    primes = (p for p in itertools.count(2) if all(p % q for q in range(2, p)))
    signed = (-p if k % 4 == 3 else p for k, p in enumerate(primes))
    return [list(itertools.islice(signed, degree // 2)) for degree in degrees]


def mixing(n: int, ties: bool) -> list[list[int]]:
    """15 A, which has a dominant diagonal."""
    bands = [(0, 15)] if ties else [(0, 15), (1, 5), (3, 3)]
    return [
        [sum(entry for shift, entry in bands if (i + shift) % n == j) for j in range(n)]
        for i in range(n)
    ]


def system(degrees: list[int], matrix: list[list[int]]) -> str:
    names = [f"x{i + 1}" for i in range(len(degrees))]
    lines = [f"variables {', '.join(names)};"]
    for degree, row, constants in zip(degrees, matrix, squares(degrees)):
        u = "(" + " + ".join(f"{a}/15*{x}" for a, x in zip(row, names) if a) + ")"
        factors = [f"({u}^2 {-c:+})" for c in constants]
        lines.append("*".join(factors + [f"({u} - 1/7)"] * (degree % 2)) + ";")
    return "\n".join(lines)


def inverse_column(matrix: list[list[int]], column: int) -> Vector:
    """Of A, by Jacobi's iteration."""
    x = [0.0] * len(matrix)
    for _ in range(100):
        x = [
            x[i] + (15 * (i == column) - sum(a * y for a, y in zip(row, x))) / row[i]
            for i, row in enumerate(matrix)
        ]
    return x


def points(degrees: list[int], matrix: list[list[int]]) -> Iterator[Vector]:
    """The real and imaginary parts of each root, as the sum of two tabulated halves."""
    n = len(degrees)
    halves = [[[0.0] * 2 * n], [[0.0] * 2 * n]]
    for i, constants in enumerate(squares(degrees)):
        roots = [sign * cmath.sqrt(c) for c in constants for sign in (1, -1)]
        roots += [1 / 7] * (degrees[i] % 2)
        column = inverse_column(matrix, i)
        shares = [[a * p for a in column for p in (u.real, u.imag)] for u in roots]
        half = 2 * i // n
        halves[half] = [list(map(add, x, y)) for x in halves[half] for y in shares]
    total = math.prod(degrees)
    strides = itertools.count(int(total * 0.618) + 1)
    stride = next(stride for stride in strides if math.gcd(stride, total) == 1)
    for k in range(total):
        high, low = divmod(k * stride % total, len(halves[1]))
        yield list(map(add, halves[0][high], halves[1][low]))


def write_npy(rows: Iterator[Vector], count: int, n: int) -> None:
    header = f"{{'descr': '<c16', 'fortran_order': False, 'shape': ({count}, {n}), }}"
    out = sys.stdout.buffer
    out.write(b"\x93NUMPY\1\0" + struct.pack("<H", 118) + f"{header:117}\n".encode())
    for row in itertools.islice(rows, count):
        out.write(array("d", row))


def main() -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("degrees", type=lambda text: list(map(int, text.split(","))))
    parser.add_argument("what", choices=["system", "expect", "npy"])
    parser.add_argument("--ties", action="store_true", help="A is the identity")
    parser.add_argument("--first", type=int, help="only this many points")
    parser.add_argument(
        "--copies", action="store_true", help="of two roots, with noise"
    )
    parser.add_argument("--spoilt", action="store_true", help="each ends in a NaN")
    options = parser.parse_args()
    degrees, total = options.degrees, math.prod(options.degrees)
    matrix = mixing(len(degrees), options.ties)
    if options.what == "system":
        print(system(degrees, matrix))
    elif options.what == "expect":
        pairs = (sum(c < 0 for c in constants) for constants in squares(degrees))
        real = math.prod(degree - 2 * k for degree, k in zip(degrees, pairs))
        print(f"certified={total},distinct={total},real={real},complete=true")
    else:
        rows = points(degrees, matrix)
        if options.copies:
            noise, two = random.Random(1).gauss, [next(rows), next(rows)]
            rows = ([x + noise(0, 1e-9) for x in row] for row in itertools.cycle(two))
        if options.spoilt:
            rows = (row[:-1] + [math.nan] for row in rows)
        write_npy(rows, min(options.first or total, total), len(degrees))


if __name__ == "__main__":
    main()
