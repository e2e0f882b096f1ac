"""Clocks for functions and for whole processes."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from table import Invalid, Unavailable

HERE = Path(__file__).resolve().parent
CONFIGS = HERE.parent / "configs"
SHARED = HERE.parent.parent / "shared"
LONGEST_SECONDS = 1200
MEGABYTE = 1e6


@dataclass(frozen=True)
class Finished:
    seconds: float
    cpu_seconds: float
    output: str
    errors: str


def seconds_per_call(work: Callable[[], object], calls: int = 1) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - start) / calls


def least_of(rounds: int, *clocks: Callable[[], float]) -> list[float]:
    """The least reading of each clock. They take turns, so that a busy spell touches all alike."""
    readings = [[clock() for clock in clocks] for _ in range(rounds)]
    return [min(column) for column in zip(*readings, strict=True)]


@contextlib.contextmanager
def on_one_core() -> Iterator[None]:
    """Keep this process and those that it starts on the same core, since cores differ in speed."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_setaffinity") else None
    if cores:
        os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        if cores:
            os.sched_setaffinity(0, cores)


def find_program(name: str, package: str) -> str:
    if not (path := shutil.which(name)):
        raise Unavailable(f"`{name}` is not installed (Debian: {package}).")
    return path


def run(
    command: Sequence[str | Path],
    folder: Path | None = None,
    variables: Mapping[str, str] | None = None,
    watch: Callable[[int], None] | None = None,
    allowed: int = 0,
) -> Finished:
    """Runs in `folder`, or else in an empty one. `watch` is given the process id.

    Any exit status but 0 or `allowed` is a failure.
    """
    with (
        tempfile.TemporaryDirectory() as empty,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
    ):
        before, start = os.times(), time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder or empty,
            env={**os.environ, **(variables or {})},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
        )
        # A wait with a timeout polls, which would blur the short times.
        alarm = threading.Timer(LONGEST_SECONDS, process.send_signal, [signal.SIGINT])
        alarm.daemon = True
        alarm.start()
        if watch:
            threading.Thread(target=watch, args=[process.pid], daemon=True).start()
        status = process.wait()
        seconds, after = time.perf_counter() - start, os.times()
        alarm.cancel()
        output.seek(0)
        errors.seek(0)
        cpu = sum(after[2:4]) - sum(before[2:4])
        finished = Finished(seconds, cpu, output.read(), errors.read())
    if status not in (0, allowed):
        words = " ".join(Path(each).name for each in command[:3])
        said = " ".join((finished.errors or finished.output).split())[-300:]
        raise Invalid(f"`{words}` ended with status {status}: {said}")
    return finished


def aspm(*arguments: str | Path) -> list[str | Path]:
    """The command as installed beside this Python."""
    if not (path := shutil.which("aspm", path=Path(sys.executable).parent)):
        raise Unavailable("`aspm` is not installed beside this Python.")
    return [path, *arguments]


class PeakMemory:
    """A `watch` that follows the high-water mark of one process, without its children.

    The figure from `wait4` would not do, since it starts at the size of the process that forked.
    """

    POLL_SECONDS = 0.02

    def __init__(self) -> None:
        if not Path("/proc/self/status").exists():
            raise Unavailable("memory is read from /proc, which this system lacks.")
        self.megabytes = 0.0

    def __call__(self, process: int) -> None:
        while True:
            try:
                status = Path(f"/proc/{process}/status").read_text()
                self.megabytes = int(status.split("VmHWM:")[1].split()[0]) * 1024 / MEGABYTE
            except (OSError, IndexError):
                return
            time.sleep(self.POLL_SECONDS)
