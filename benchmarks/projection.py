"""A large stochastic projection of ling, beside gradients of the same model."""

import functools
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import CONFIGS, PeakMemory, aspm, least_of, run, seconds_per_call
from table import Invalid, Row

from aspm_cli.scenario.document import Change
from aspm_cli.studies.project import project
from aspm_cli.studies.subject import Subject

DRAWS, CATCHES, YEARS, GRADIENTS = 3000, 8, 32, 10_000
MOST_MEGABYTES = 1000


def measure(quick: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        fit, memory = Path(folder) / "fit", PeakMemory()
        run(aspm("fit", CONFIGS / "ling" / "east_m023.yaml", "--out", fit))

        def opened() -> Subject:
            """Afresh each time, since a projection lengthens the model's tape."""
            subject = Subject.open(fit, [Change.of("projection.rules", [])])
            subject.fit  # noqa: B018  (the Hessian is no part of the projection)
            return subject

        def projecting() -> float:
            subject = opened()
            return seconds_per_call(lambda: project(subject, "normal", DRAWS, seed=1))

        first = opened()
        settings = first.loaded.scenario.projection
        gradient = functools.partial(first.model.objective.value_and_gradient, first.x)
        if (len(settings.catches), settings.years) != (CATCHES, YEARS):
            raise Invalid(f"the scenario does not project {CATCHES} catches for {YEARS} years.")
        ours, baseline = least_of(
            2 if quick else 5,
            projecting,
            lambda: GRADIENTS * seconds_per_call(gradient, GRADIENTS),
        )
        options = ["--from=normal", f"--draws={DRAWS}", "--seed=1", "--set=projection.rules=[]"]
        run(aspm("project", fit, *options), watch=memory)

    work = f"Ling projection, {DRAWS:,} draws x {CATCHES} catches x {YEARS} years"
    note = "in process, with its tables and the reference points of every draw."
    yield Row(work, ours, baseline, "s", f"{GRADIENTS:,} gradients", at_most=1, note=note)
    yield Row(
        "Peak memory of that `aspm project`", memory.megabytes, MOST_MEGABYTES, "MB", "limit", 1
    )
