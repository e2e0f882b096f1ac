"""Every Numba setting, and the disk cache of compiled code."""

import contextlib
import functools
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event
from numba.core.compiler_lock import global_compiler_lock

log = logging.getLogger(__name__)

# `_nrt=False` removes reference counting, and makes any allocation a compile-time error.
# The one fastmath flag allows fused multiply-adds. It does not assume that values are finite.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "_nrt": False,
}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# `_quick_cache_reads` uses private methods, so later versions of Numba do without it.
LAST_NUMBA_CHECKED = (0, 68)

Function = Callable[..., Any]


def compiled(function: Function) -> Function:
    """A function that only other compiled code calls."""
    return numba.njit(**_INTERNAL)(function)


def inlined(function: Function) -> Function:
    """As `compiled`, but copied into each caller, where constant arguments fold away."""
    return numba.njit(forceinline=True, **_INTERNAL)(function)


def entry_point(signature: str) -> Callable[[Function], Callable[[], Any]]:
    """A compiled function that Python calls. The decorated name loads it on first use."""
    return _loader(lambda cache: numba.njit(signature, cache=cache, nogil=True, **_OPTIONS))


def callback(signature: Any) -> Callable[[Function], Callable[[], Any]]:
    """As `entry_point`, with a C address through which other compiled code can call it."""
    return _loader(lambda cache: numba.cfunc(signature, cache=cache, **_OPTIONS))


def _loader(decorator: Callable[[bool], Function]) -> Callable[[Function], Callable[[], Any]]:
    def wrap(function: Function) -> Callable[[], Any]:
        @functools.cache
        def load() -> Any:
            directory = cache_directory(Path(function.__code__.co_filename).parent)
            users_setting = numba.config.CACHE_DIR
            numba.config.CACHE_DIR = str(directory or "")
            try:
                notice = event.install_listener("numba:run_pass", _Notice(directory is not None))
                with global_compiler_lock, notice, _quick_cache_reads():
                    return decorator(directory is not None)(function)
            finally:
                numba.config.CACHE_DIR = users_setting

        return load

    return wrap


@contextlib.contextmanager
def _quick_cache_reads() -> Iterator[None]:
    """Before it reads its cache, Numba loads all that it would need in order to compile. That takes
    longer than most fits, and our code, which allocates nothing, needs none of it."""
    if numba.version_info.short > LAST_NUMBA_CHECKED:
        yield
        return
    usual = caching.Cache.load_overload

    def load_overload(cache: Any, signature: Any, context: Any) -> Any:
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    caching.Cache.load_overload = load_overload
    try:
        yield
    finally:
        caching.Cache.load_overload = usual


def cache_directory(sources: Path) -> Path | None:
    """Where to cache code compiled from the folder `sources`; None if nowhere is writable.

    Numba notices a change only to the file of the outermost function, so the directory is named
    after the contents of every file that the function can draw on.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for folder in sorted({sources, Path(__file__).parent}):
        for file in sorted(folder.glob("*.py")):
            digest.update(file.read_bytes())
    for root in _cache_roots():
        directory = root / digest.hexdigest()[:16]
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root == _temporary_root() and not _is_ours(root):
                continue
            directory.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=directory).close()
        except OSError:
            continue
        return directory
    return None


def _cache_roots() -> list[Path]:
    chosen = [os.environ.get(name) for name in ("ASPM_CACHE_DIR", "NUMBA_CACHE_DIR")]
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    personal = Path(os.environ.get(variable) or os.path.expanduser("~/.cache")) / "aspm"
    return [Path(root) for root in chosen if root] + [personal, _temporary_root()]


def _temporary_root() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else "user"
    return Path(tempfile.gettempdir()) / f"aspm-cache-{user}"


def _is_ours(directory: Path) -> bool:
    """Cached code is executed, so it must not come from a folder that another user made."""
    return not hasattr(os, "getuid") or directory.lstat().st_uid == os.getuid()


class _Notice(event.Listener):
    """Tells the user when Numba starts to compile, which it does not when the cache serves."""

    def __init__(self, cached: bool) -> None:
        self.cached = cached

    def on_start(self, _: event.Event) -> None:
        _announce(self.cached)

    def on_end(self, _: event.Event) -> None:
        pass


@functools.cache
def _announce(cached: bool) -> None:
    if cached:
        log.info("Compiling the numerical kernels. This happens once; later runs use the cache.")
    else:
        log.info("Compiling the numerical kernels. Set ASPM_CACHE_DIR to a folder to keep them.")
