"""One run of the `alphaleaf` command."""

from __future__ import annotations

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from ._errors import Error, InputWarning
from ._executable import executable
from ._options import words
from ._result import Result
from ._roots import keep

# Seconds until progress is first shown, and between lines where none can be redrawn.
PATIENCE, LOG_INTERVAL = 1.0, 10.0


def warn(message: str) -> None:
    """Warns in the name of the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def listen(stream: IO[bytes], messages: list[str], shows_progress: bool) -> None:
    """Shows the command's progress, and keeps its other lines.

    By an empty report the command tests that it is still heard. If not, it ends.
    """
    redraws = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    due, width = time.monotonic() + PATIENCE, 0
    for raw in stream:
        line = raw.decode(errors="replace").rstrip("\n")
        if not line.startswith("progress:"):
            messages.append(line)
        elif shows_progress and line != "progress:" and time.monotonic() >= due:
            text = line.replace("progress", "alphaleaf", 1)
            if redraws:
                print("\r" + text.ljust(width), end="", file=sys.stderr, flush=True)
                width = len(text)
            else:
                print(text, file=sys.stderr, flush=True)
                due = time.monotonic() + LOG_INTERVAL
    stream.close()
    if width:
        print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


class Command:
    """The arguments of a run, and a scratch folder for its files."""

    def __init__(self, name: str, shows_progress: bool, folder: Path) -> None:
        self.words = [name, "--json"]
        self.operands: list[str | os.PathLike[str]] = []
        self.input: Iterable[str] = ()
        # For each file that the user has never seen, what to call a line of it.
        self.places: dict[str, Callable[[int | None], str]] = {}
        self.shows_progress = shows_progress
        self.folder = folder

    def add(self, **options: Any) -> None:
        for name, value in options.items():
            self.words += words(name, value)

    def reworded(self, message: str) -> str:
        for name, place in self.places.items():
            parts = re.split(re.escape(name) + r"(?::(\d+))?", message)
            parts[1::2] = [place(int(line) if line else None) for line in parts[1::2]]
            message = "".join(parts)
        return message

    def execute(self, output: IO[bytes], messages: list[str]) -> int:
        """Whatever ends this early, Ctrl-C or the candidates, ends the command too."""
        process = subprocess.Popen(
            [executable(), *self.words, "--", *self.operands],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.PIPE,
            env={**os.environ, "ALPHALEAF_PROGRESS_LINES": "1"},
        )
        assert process.stdin and process.stderr
        arguments = (process.stderr, messages, self.shows_progress)
        listener = threading.Thread(target=listen, args=arguments, daemon=True)
        listener.start()
        try:
            for text in self.input:
                try:
                    process.stdin.write(text.encode())
                except BrokenPipeError:
                    break  # It has ended, and says why.
            with contextlib.suppress(BrokenPipeError):
                process.stdin.close()
            return process.wait()
        finally:
            process.kill()
            process.wait()
            with contextlib.suppress(BrokenPipeError):
                process.stdin.close()
            # A `generator` that is still running would keep the pipe open.
            listener.join(5)

    def run(self, options: Mapping[str, Any]) -> Result:
        self.add(**options)
        messages: list[str] = []
        with (self.folder / "summary.json").open("w+b") as output:
            code = self.execute(output, messages)
            output.seek(0)
            printed = output.read()
        messages = [self.reworded(line) for line in messages]
        for line in messages:
            if match := re.match("(?:warning|note): (.*)|(expected .*)", line):
                warn(match[1] or match[2])
        if code not in (0, 1):
            text = "\n".join(messages)
            if cause := re.search(
                r"(?ms)^error: (.*?)(\n\n(Usage|For more).*)?\Z", text
            ):
                raise Error(cause[1])
            raise Error(f"alphaleaf ended with status {code}\n{text}".strip())
        summary = json.loads(printed)
        if "reason" in summary:
            reason = summary["reason"].replace(f"in {self.folder}/system.txt", "given")
            summary["reason"] = self.reworded(reason)
        return Result(summary, code == 0)

    def run_with_roots(self, options: Mapping[str, Any]) -> Result:
        path = options.get("save_roots")
        is_own = path is None or isinstance(path, (bool, np.bool_))
        if is_own and path is not None and not path:
            return self.run(options)
        roots = self.folder / "roots.npy" if is_own else Path(os.fsdecode(path or ""))
        result = self.run({**options, "save_roots": roots})
        result._roots = keep(roots, len(result.variables), is_own)
        return result


@contextlib.contextmanager
def unwinding() -> Iterator[None]:
    """A signal that would end Python at once does so after the block has cleaned up."""
    caught: list[int] = []
    owner = os.getpid()

    def stop(number: int, _: object) -> None:
        if os.getpid() != owner:  # A forked worker has nothing here to clean up.
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        caught.append(number)
        if len(caught) == 1:
            raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    deadly = [signal.SIGTERM, signal.SIGHUP] if is_main else []
    deadly = [number for number in deadly if signal.getsignal(number) is signal.SIG_DFL]
    try:
        for number in deadly:
            signal.signal(number, stop)
        yield
    finally:
        for number in deadly:
            signal.signal(number, signal.SIG_DFL)
        if caught:
            signal.raise_signal(caught[0])


@contextlib.contextmanager
def prepared(name: str, shows_progress: bool) -> Iterator[Command]:
    with unwinding(), tempfile.TemporaryDirectory(prefix="alphaleaf-") as folder:
        yield Command(name, shows_progress, Path(folder))
