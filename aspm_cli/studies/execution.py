"""Runs independent tasks in this process, in local processes, or on a Dask cluster."""

import functools
import itertools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from aspm_cli.scenario.errors import InputError, Problem

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]

# Tasks waiting for each worker. Keeping them few keeps memory level however many there are.
TASKS_PER_WORKER = 4
CONNECT_SECONDS = 20
# Numerical libraries get one thread each, since the work is spread over processes.
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

# What the tasks of a worker process share. It is set once, as the process starts.
_worker_state: dict[str, Any] = {}


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Executor:
    """`jobs` is the number of local processes; by default, one for each core."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress = lambda done, total: None

    @property
    def cores(self) -> int:
        return self.jobs or available_cores()

    def map(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> list[Result]:
        """task(shared, item) for each item, in order."""
        items = list(items)
        results = dict(self.as_completed(task, shared, enumerate(items), len(items)))
        return [results[i] for i in range(len(items))]

    def as_completed(
        self,
        task: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[tuple[int, Item]],
        total: int,
    ) -> Iterator[tuple[int, Result]]:
        """Each item's number with its result, as they finish. `task` must be importable."""
        jobs = min(self.cores, total)
        if self.scheduler and total:
            results = _on_cluster(self.scheduler, task, shared, iter(items))
        elif jobs > 1:
            results = _in_processes(jobs, task, shared, iter(items))
        else:
            results = ((number, task(shared, item)) for number, item in items)
        self.progress(0, total)
        for done, result in enumerate(results, 1):
            self.progress(done, total)
            yield result


def _streamed(
    submit: Callable[[Any], Any],
    first_done: Callable[[Any], Any],
    items: Iterator[tuple[int, Any]],
    room: Callable[[], int],
) -> Iterator[tuple[int, Any]]:
    running: dict[Any, int] = {}
    while True:
        for number, item in itertools.islice(items, max(room() - len(running), 0)):
            running[submit(item)] = number
        if not running:
            return
        for future in first_done(list(running)):
            yield running.pop(future), future.result()


def _in_processes(
    jobs: int, task: Callable[..., Any], shared: Any, items: Iterator[tuple[int, Any]]
) -> Iterator[tuple[int, Any]]:
    from aspm_cli.autodiff.replay import load_replay
    from aspm_cli.model.kernel.years import load_kernel

    # Load the kernels here, so that they are compiled once and forked workers have them already.
    load_replay(), load_kernel()
    for name in THREAD_VARIABLES:
        os.environ.setdefault(name, "1")
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (functools.partial(task, shared),))

    def first_done(futures: list[Future[Any]]) -> set[Future[Any]]:
        return wait(futures, return_when=FIRST_COMPLETED).done

    try:
        yield from _streamed(
            lambda item: pool.submit(_work, item),
            first_done,
            items,
            lambda: TASKS_PER_WORKER * jobs,
        )
    except BaseException:
        for process in list(pool._processes.values()):
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(task: Callable[[Any], Any]) -> None:
    _worker_state["task"] = task
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()


def _end_with_parent(parent: int) -> None:
    """A parent that is killed outright cannot stop its workers, so each watches for that."""
    while os.getppid() == parent:
        threading.Event().wait(0.5)
    os._exit(1)


def _work(item: Any) -> Any:
    return _worker_state["task"](item)


def _on_cluster(
    address: str, task: Callable[..., Any], shared: Any, items: Iterator[tuple[int, Any]]
) -> Iterator[tuple[int, Any]]:
    source = f"--scheduler {address}"
    try:
        import distributed
    except ImportError:
        raise InputError(
            Problem("this needs Dask. Install aspm with its extra 'cluster'.", source)
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            Problem(f"cannot reach the scheduler: {error}. Check that it is running.", source)
        ) from None
    with client:
        # Each task carries its own inputs, so none is lost with a worker.
        bound = _Bound(task, shared)
        yield from _streamed(
            lambda item: client.submit(bound, _Sealed(item), pure=False),
            lambda futures: distributed.wait(futures, return_when="FIRST_COMPLETED").done,
            items,
            lambda: TASKS_PER_WORKER * max(sum(client.nthreads().values()), 1),
        )


class _Sealed:
    """Keeps Dask from looking inside an argument for tasks of its own."""

    def __init__(self, content: Any) -> None:
        self.content = content


class _Bound:
    def __init__(self, task: Callable[..., Any], shared: Any) -> None:
        self.task, self.shared = task, shared
        self.__name__ = task.__name__

    def __call__(self, item: _Sealed) -> Any:
        return self.task(self.shared, item.content)
