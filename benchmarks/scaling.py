"""How the time and memory of a gradient grow with the size of a generated scenario."""

import functools
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from measuring import MEGABYTE, least_of, seconds_per_call
from table import Invalid, Row

from aspm_cli.model.model import build_model
from aspm_cli.scenario.load import load_scenario

FACTOR = 10
# A tenfold cost, with room for a larger model's falling out of the processor's caches.
MOST_GROWTH = 12
FIRST_YEAR, LENGTHS = 1500, range(20, 100, 4)


@dataclass(frozen=True)
class Size:
    """Each observation is an index with length samples, in every year."""

    years: int = 40
    fleets: int = 2
    observations: int = 2


def _write_scenario(folder: Path, size: Size, equation: str) -> Path:
    years, random = range(FIRST_YEAR, FIRST_YEAR + size.years), np.random.default_rng(1)
    span = f"{years[0]}-{years[-1]}"

    def table(name: str, header: str, cells: Callable[[], Any]) -> str:
        rows = [",".join(map(str, [year, *np.ravel(cells())])) for year in years]
        (folder / name).write_text("\n".join([f"year,{header}", *rows, ""]))
        return name

    def selectivity() -> dict[str, Any]:
        return {"form": "logistic", "a50": {"start": random.uniform(3, 6)}, "width": {"start": 1}}

    stock = {
        "ages": "1-25",
        "unfished_biomass": {"start": 20000},
        "natural_mortality": {"start": 0.2},
        "growth": {"form": "von_bertalanffy", "linf": {"start": 90}, "k": 0.2, "t0": 0, "cv": 0.1},
        "weight": {"form": "power", "a": 0.01, "b": 3},
        "maturity": {"form": "logistic", "a50": 4, "width": 1},
        "recruitment": {
            "form": "beverton_holt",
            "steepness": 0.75,
            "deviations": {"years": span, "sigma": 0.5},
        },
        "fishing": {"equation": equation},
    }
    fleets = {
        f"fleet{i}": {
            "catch": table(
                f"catch{i}.csv", "catch", lambda: random.uniform(500, 900) / size.fleets
            ),
            "selectivity": selectivity(),
        }
        for i in range(size.fleets)
    }
    observations = {}
    for i in range(size.observations):
        observations[f"index{i}"] = {
            "kind": "index",
            "file": table(f"index{i}.csv", "index,cv", lambda: [random.lognormal(0, 0.2), 0.2]),
            "selectivity": selectivity(),
            "timing": 0.5,
        }
        observations[f"lengths{i}"] = {
            "kind": "length_composition",
            "file": table(
                f"lengths{i}.csv",
                ",".join(map(str, LENGTHS)),
                lambda: random.integers(1, 30, len(LENGTHS)),
            ),
            "selectivity": {"same_as": f"observations.index{i}.selectivity"},
            "timing": 0.5,
            "bins": {"labels": "lower_edge"},
            "sample_size": 50,
        }
    scenario = {
        "units": {"biomass": "t", "weight": "g", "length": "cm"},
        "years": span,
        "stocks": {"stock": stock},
        "fleets": fleets,
        "observations": observations,
    }
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    return folder / "scenario.yaml"


def _prepared(size: Size, equation: str) -> tuple[Callable[[], object], float]:
    """The gradient, and the most megabytes held while loading, recording and first running it."""
    with tempfile.TemporaryDirectory() as folder:
        file = _write_scenario(Path(folder), size, equation)
        tracemalloc.start()
        model = build_model(load_scenario(file))
        gradient = functools.partial(model.objective.value_and_gradient, model.space.start)
        value, slopes = gradient()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    if not np.isfinite([value, *slopes]).all():
        raise Invalid(f"the objective or gradient is not finite for {size}.")
    return gradient, peak / MEGABYTE


def measure(quick: bool) -> Iterator[Row]:
    small = Size()
    _prepared(small, "baranov")  # so that loading the kernels is not counted as memory
    # Baranov's equation solves for the fleets together, so its cost in fleets differs from Pope's.
    for axis, equation in (
        ("years", "baranov"),
        ("fleets", "baranov"),
        ("fleets", "pope"),
        ("observations", "baranov"),
    ):
        count = getattr(small, axis)
        sizes = replace(small, **{axis: FACTOR * count}), small
        gradients, megabytes = zip(*(_prepared(each, equation) for each in sizes), strict=True)
        clocks = [functools.partial(seconds_per_call, each, 30) for each in gradients]
        seconds = least_of(5 if quick else 30, *clocks)
        work, against = f"{FACTOR * count} {axis}, {equation.title()}", f"{count} {axis}"
        yield Row(f"Gradient with {work}", *seconds, "s", against, MOST_GROWTH)
        yield Row(f"Memory with {work}", *megabytes, "MB", against, MOST_GROWTH)
