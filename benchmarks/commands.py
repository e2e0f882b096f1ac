"""Whole commands, beside the time that Python takes to import the libraries they need."""

import functools
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measuring import CONFIGS, SHARED, aspm, least_of, run, seconds_per_call
from table import Invalid, Row, Unavailable

from aspm_cli.model.model import build_model
from aspm_cli.scenario.load import load_scenario
from aspm_cli.studies.fit import fit_model

IMPORTS = "import numba, scipy.optimize, pydantic, typer, rich.table, yaml"
CARPENTER = CONFIGS / "carpenter"
# These differ from the carpenter in their kind of model, catch equation or observations.
OTHER_SCENARIOS = ("ling/east_m023.yaml", "redfish/s1.yaml", "linefish/carpenter.yaml")


def _clock(command: list[str | Path]) -> Callable[[], float]:
    return lambda: run(command).seconds


_baseline = _clock([sys.executable, "-c", IMPORTS])


def warm_commands(quick: bool) -> Iterator[Row]:
    scenarios = sorted(CARPENTER.glob("sc*.yaml"))
    commands = {
        "`aspm --help`": (aspm("--help"), 0.5),
        "`aspm fit` of carpenter sc1a": (aspm("fit", CARPENTER / "sc1a.yaml"), 1.8),
        f"`aspm fit` of all {len(scenarios)} carpenter scenarios": (
            aspm("fit", *scenarios, "--jobs", "1"),
            3,
        ),
    }
    clocks = [_clock(command) for command, _ in commands.values()]
    baseline, *times = least_of(3 if quick else 9, _baseline, *clocks)
    for (work, (_, limit)), seconds in zip(commands.items(), times, strict=True):
        yield Row(work, seconds, baseline, "s", "imports", at_most=limit)


def imported_model(quick: bool) -> Iterator[Row]:
    source = SHARED / "peers" / "ss3" / "Simple"
    if not source.is_dir():
        raise Unavailable("the SS3 model is not in ../shared/peers/ss3/Simple.")
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "simple"
        try:
            run(aspm("import", "ss3", source, "--out", out))
        except Invalid as error:
            raise Unavailable(str(error)) from None
        fit = _clock(aspm("fit", out / "scenario.yaml"))
        baseline, seconds = least_of(2 if quick else 7, _baseline, fit)
    yield Row("`aspm fit` of the imported SS3 Simple", seconds, baseline, "s", "imports", 3.5)


def first_fit(quick: bool) -> Iterator[Row]:
    times, baselines = [], []
    for _ in range(1 if quick else 2):
        with tempfile.TemporaryDirectory() as cache:
            variables = {"ASPM_CACHE_DIR": cache}
            baselines += least_of(3, _baseline)
            times.append(run(aspm("fit", CARPENTER / "sc1a.yaml"), variables=variables).seconds)
            if not (filled := _files(Path(cache))):
                raise Invalid("the first fit wrote nothing to its empty cache.")
            others = aspm("fit", *(CONFIGS / each for each in OTHER_SCENARIOS), "--jobs", "1")
            said = run(others, variables=variables).errors
            changed = len(_files(Path(cache)) - filled) + said.count("Compiling")
    yield Row("First fit, with an empty cache", min(times), min(baselines), "s", "imports", 40)
    work = "Compiled for ling, redfish and a production model after that"
    yield Row(work, changed, len(filled), "files", "first fit", at_most=0)


def _files(folder: Path) -> set[tuple[Path, int]]:
    return {(each, each.stat().st_mtime_ns) for each in folder.rglob("*") if each.is_file()}


def small_fit(quick: bool) -> Iterator[Row]:
    loaded = load_scenario(CARPENTER / "sc1c.yaml")
    timed_import = (
        "import time; start = time.perf_counter(); import numba, scipy.optimize; "
        "print(time.perf_counter() - start)"
    )

    def fit() -> None:
        model = build_model(loaded)
        if failures := fit_model(model, model.space.start).failures:
            raise Invalid(" ".join(failures))

    ours, baseline = least_of(
        3 if quick else 7,
        functools.partial(seconds_per_call, fit),
        lambda: float(run([sys.executable, "-c", timed_import]).output),
    )
    work = "Record and fit carpenter sc1c with its Hessian, in process"
    yield Row(work, ours, baseline, "s", "importing numba and scipy.optimize", at_most=0.5)
