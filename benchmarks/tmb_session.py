"""Compiles a TMB template, and keeps it loaded in an R process that takes turns with us."""

import contextlib
import functools
import hashlib
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from measuring import HERE, find_program, run
from table import Invalid, Unavailable

PEERS, CACHE = HERE / "peers", HERE / ".cache"
PACKAGES = "r-cran-tmb and r-cran-rcppeigen"
COMPILE = 'TMB::compile("{}.cpp", "-O2", framework = "TMBad", safebounds = FALSE, openmp = FALSE)'


@functools.cache
def tmb_version() -> str:
    ask = """invisible(find.package("RcppEigen"))
        cat("TMB", format(packageVersion("TMB")), "on R", format(getRversion()))"""
    try:
        return run([find_program("Rscript", PACKAGES), "-e", ask]).output
    except Invalid:
        raise Unavailable(f"R lacks TMB or RcppEigen (Debian: {PACKAGES}).") from None


def compiled(template: str) -> Path:
    sources = [PEERS / f"{template}.cpp", PEERS / "common.hpp"]
    recipe = "".join([tmb_version(), COMPILE, *(each.read_text() for each in sources)])
    folder = CACHE / f"{template}-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}"
    library = folder / f"{template}.so"
    if not library.exists():
        print(f"Compiling {template}.cpp, once.", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        for each in sources:
            shutil.copy(each, folder)
        run(["Rscript", "-e", COMPILE.format(template)], folder)
        (folder / f"{template}.o").unlink()
    return library


def in_r(value: Any) -> str:
    """R source for numbers, arrays, and lists or mappings of arrays."""
    if isinstance(value, Mapping):
        return f"list({', '.join(f'{key} = {in_r(each)}' for key, each in value.items())})"
    if isinstance(value, list):
        return f"list({', '.join(map(in_r, value))})"
    array = np.asarray(value, float)
    numbers = ", ".join(map(repr, array.ravel("F").tolist())).replace("inf", "Inf")
    return f"matrix(c({numbers}), {len(array)})" if array.ndim == 2 else f"c({numbers})"


class Session:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def call(self, function: str, *arguments: Any) -> np.ndarray:
        """Calls a function of peers/session.R."""
        assert self._process.stdin
        assert self._process.stdout
        with contextlib.suppress(BrokenPipeError):
            request = f"{function}({', '.join(map(in_r, arguments))})"
            print(request, file=self._process.stdin, flush=True)
        if not (answer := self._process.stdout.readline()):
            raise Invalid(f"R stopped in `{function}`. Its message is on standard error.")
        return np.array(answer.replace("NA", "nan").split(), float)


@contextlib.contextmanager
def open_session(template: str, variables: Mapping[str, Any]) -> Iterator[Session]:
    library = compiled(template)
    with tempfile.TemporaryDirectory() as folder:
        inputs = Path(folder) / "inputs.R"
        inputs.write_text("".join(f"{key} <- {in_r(each)}\n" for key, each in variables.items()))
        with subprocess.Popen(
            ["Rscript", PEERS / "session.R", library, inputs],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            yield Session(process)
