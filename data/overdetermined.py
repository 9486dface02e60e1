#!/usr/bin/env python3
"""Print seven equations in five variables with 100 common roots.

usage: overdetermined.py [SEED]

Five are dense, of degrees 1, 2, 2, 5 and 5, with random integer coefficients.
The other two are combinations of those with linear forms, multiplied out.
"""

import random
import sys
from collections import Counter
from itertools import combinations_with_replacement

NAMES = "vwxyz"
DEGREES = 1, 2, 2, 5, 5

Polynomial = dict[str, int]  # by the letters of a monomial, in order


def dense(degree: int, draw: random.Random) -> Polynomial:
    monomials = (
        "".join(letters)
        for d in range(degree + 1)
        for letters in combinations_with_replacement(NAMES, d)
    )
    return {m: draw.choice([-1, 1]) * draw.randint(1, 99) for m in monomials}


def combination(polynomials: list[Polynomial], draw: random.Random) -> Polynomial:
    total = Counter[str]()
    for f in polynomials:
        for letter, a in dense(1, draw).items():
            for monomial, b in f.items():
                total["".join(sorted(monomial + letter))] += a * b
    return dict(total)


def main() -> None:
    draw = random.Random(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
    equations = [dense(degree, draw) for degree in DEGREES]
    equations += [combination(equations[1:3], draw), combination(equations[3:5], draw)]
    print(f"variables {', '.join(NAMES)};")
    for f in equations:
        print(" ".join("*".join([f"{c:+}", *m]) for m, c in f.items()) + ";")


if __name__ == "__main__":
    main()
