"""Finding the command, ending it, and what a result holds on to."""

import copy
import gc
import os
import pickle
import re
import select
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import alphaleaf
import numpy as np
import pytest
from alphaleaf import _executable, _roots

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The temporary folder, inside the working one."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    return folder


def root_of(k, **options):
    return alphaleaf.solve([f"x = {k}"], "x", **options)


@pytest.mark.parametrize("most_held", [0, _roots.MOST_HELD])
def test_results_keep_no_file_open(most_held, scratch, monkeypatch):
    monkeypatch.setattr(_roots, "MOST_HELD", most_held)
    before = len(os.listdir("/dev/fd"))
    results = [root_of(k) for k in range(8)]
    arrays = [result.roots() for result in results]
    assert len(os.listdir("/dev/fd")) == before
    assert len(os.listdir(scratch)) == (0 if most_held else 8)
    copies = pickle.loads(pickle.dumps(results[:4])) + copy.deepcopy(results[4:])
    del results
    gc.collect()
    assert os.listdir(scratch) == []
    for k, (array, other) in enumerate(zip(arrays, copies)):
        assert array == other.roots() == k


def test_a_result_never_gives_the_roots_of_a_later_run():
    first, _ = (root_of(k, save_roots="roots.npy") for k in (1, 2))
    assert first.roots() == 1
    first, second = (root_of(k, save_roots="roots.txt") for k in (1, 2))
    assert pickle.loads(pickle.dumps(second)).roots() == 2
    with pytest.raises(alphaleaf.Error, match="no longer holds"):
        first.roots()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_the_command_ends_with_python(number, scratch):
    """The command holds a named pipe open, whose end shows that it has ended."""
    os.mkfifo("points")
    script = """import alphaleaf, signal
signal.signal(signal.SIGHUP, signal.SIG_DFL)
alphaleaf.certify(["x = 1"], "points", "x")"""
    with (
        subprocess.Popen([sys.executable, "-c", script]) as process,
        open("points", "wb", buffering=0) as points,
    ):
        process.send_signal(number)
        assert process.wait() == -number
        waiting = select.poll()
        waiting.register(points, select.POLLERR)
        assert waiting.poll(60_000), "the command still reads"
    assert number == signal.SIGKILL or os.listdir(scratch) == []


def test_signals_are_left_as_they_were():
    before = signal.getsignal(signal.SIGTERM)
    root_of(1)
    assert signal.getsignal(signal.SIGTERM) == before


def test_the_version_is_that_of_the_command():
    version = re.search('version = "(.*)"', (ROOT / "Cargo.toml").read_text())[1]
    assert _executable.VERSION == version


def test_a_command_on_path_is_used_if_it_has_this_version(tmp_path):
    """In a new environment, which has the package and its needs only on PYTHONPATH."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "bare"], check=True)
    for name in "packages", "right", "wrong":
        Path(name).mkdir()
    shutil.copytree(Path(alphaleaf.__file__).parent, "packages/alphaleaf")
    for needed in Path(np.__file__).parents[1].glob("numpy*"):
        Path("packages", needed.name).symlink_to(needed)
    Path("right/alphaleaf").symlink_to(_executable.executable())
    Path("wrong/alphaleaf").write_text("#!/bin/sh\necho alphaleaf 0.0.1\n")
    Path("wrong/alphaleaf").chmod(0o755)

    def run(*folders):
        script = "import alphaleaf; print(alphaleaf.solve(['x^2 = 2'], 'x').real)"
        path = os.pathsep.join(str(tmp_path / folder) for folder in folders)
        environment = {"PYTHONPATH": "packages", "PATH": path}
        command = ["bare/bin/python", "-c", script]
        ran = subprocess.run(
            command, env=environment, capture_output=True, text=True, check=False
        )
        return ran.stdout + ran.stderr

    assert run("wrong", "right") == "2\n"
    assert "wrong/alphaleaf is alphaleaf 0.0.1" in run("wrong")
