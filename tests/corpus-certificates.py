#!/usr/bin/env python3
"""Write a certificate for each case of the corpus's manifests, and check it again.

usage: corpus-certificates.py BINARY CORPUS_DIR     (needs Python 3.11)

`verify` must prove the counts of the run. For a small case so must the second
checker, and the same must hold with the Krawczyk method. Of a research case, by
either method, the second checker must accept a few roots.
"""

import json
import os
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import Any

CHECKER = Path(__file__).resolve().parent.parent / "docs" / "check_certificate.py"
MANIFESTS = ["research.toml", "hard.toml", "formats.toml", "public.toml", "beyond.toml"]
KEYS = ["distinct", "real", "nonreal", "undecided", "positive", "complete"]
# The options that say how the system's file is read, each with one value.
READING = ["--set", "--parameters", "--as-doubles"]
# A case is small if its roots times the cube of its variables is at most this.
SMALL = 4000


class Failure(Exception):
    """A check that does not hold."""


def output(command: list[str], folder: Path, exits: tuple[int, ...] = (0,)) -> str:
    ran = subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", check=False
    )
    if ran.returncode not in exits:
        raise Failure(f"{command}: exit {ran.returncode}\n{ran.stdout}{ran.stderr}")
    return ran.stdout


def counts(summary: dict[str, Any]) -> str:
    return " ".join(f"{key}={json.dumps(summary.get(key, 0))}" for key in KEYS)


def keep_a_few_roots(proof: Path) -> None:
    """Leaves the first and the last root, the longest, and the singular ones."""
    lines = proof.read_text("utf-8").splitlines()
    roots = [line for line in lines if line.startswith(("ball ", "box "))]
    singular = [line for line in lines if line.startswith("singular ")]
    few = sorted({roots[0], roots[-1], max(roots, key=len), *singular})
    kinds = [root.split()[1] for root in few]
    tally = {key: kinds.count(key) for key in KEYS}
    tally |= {"distinct": len(few), "complete": False}
    excess = sum(int(root.split()[2]) - 1 for root in singular)
    more = f" singular={len(singular)} with_multiplicity={len(few) + excess}"
    tail = ["leaf 1", f"counts {counts(tally)}{more * bool(singular)}", "end\n"]
    head = lines[: lines.index("border") + 1]
    proof.write_text("\n".join(head + few + tail), "utf-8")


def check(binary: str, corpus: Path, case: dict[str, Any], method: str) -> bool:
    """Checks one certificate, and returns whether the second checker did too."""
    options = case.get("options", [])
    inputs = [case[key] for key in ("system", "candidates") if key in case]
    reading = [f"{a}={b}" for a, b in pairwise(options) if a in READING]
    with tempfile.TemporaryDirectory() as folder:
        proof = f"{folder}/proof.txt"
        certify = ["certify", *inputs, *options, "--method", method]
        certify += ["--certificate", proof, "--json"]
        # Exit 1 says that some candidate is no root, as many cases intend.
        run = json.loads(output([binary, *certify], corpus, (0, 1)))
        verify = ["verify", proof, "--system", case["system"], *reading, "--json"]
        proved = [counts(json.loads(output([binary, *verify], corpus)))]
        is_small: bool = run["distinct"] * len(run["variables"]) ** 3 <= SMALL
        if is_small:
            second = output([sys.executable, str(CHECKER), proof], corpus)
            proved.append(" ".join(second.split()[1 : 1 + len(KEYS)]))
        elif case["system"].startswith("research/"):
            keep_a_few_roots(Path(proof))
            output([sys.executable, str(CHECKER), proof], corpus)
    if set(proved) != {counts(run)}:
        raise Failure(f"{method}: the run has {counts(run)}, the checkers {proved}")
    return is_small


def main() -> int:
    if len(sys.argv) != 3:
        print(__doc__, file=sys.stderr)
        return 2
    binary, corpus = str(Path(sys.argv[1]).resolve()), Path(sys.argv[2])
    cases = [
        case
        for name in MANIFESTS
        for case in tomllib.loads((corpus / name).read_text("utf-8"))["case"]
    ]

    def outcome(case: dict[str, Any]) -> str:
        try:
            is_small = check(binary, corpus, case, "alpha")
            if is_small or case["system"].startswith("research/"):
                check(binary, corpus, case, "krawczyk")
        except Failure as failure:
            print(f"FAILED {case['name']}: {failure}", flush=True)
            return "failed"
        return "small" if is_small else "large"

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(outcome, cases))
    small, large, failed = map(outcomes.count, ["small", "large", "failed"])
    print(f"{small + large} of {len(cases)} cases verified, {small} by both checkers")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
