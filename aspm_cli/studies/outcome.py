"""The little that a study needs from each of its many fits."""

from dataclasses import dataclass, field

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.autodiff.tracer import on_tape
from aspm_cli.model.model import build_model
from aspm_cli.scenario.errors import InputError
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.store.formats import Row, rows_of
from aspm_cli.studies.fit import CONVERGED, Fit, fit_model

FAILED = "failed"


@dataclass(frozen=True)
class Outcome:
    status: str
    reasons: list[str]
    objective: float = np.nan
    likelihood: dict[str, float] = field(default_factory=dict)
    estimates: dict[str, float] = field(default_factory=dict)
    at_bound: list[str] = field(default_factory=list)
    years: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    yearly: dict[str, dict[str, np.ndarray]] = field(default_factory=dict)  # by stock and quantity
    unfished: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, fit: Fit) -> "Outcome":
        model, yearly = fit.model, {}
        with np.errstate(all="ignore"):
            for name, each in model.stocks.items():
                series = {
                    "spawning_biomass": each.biomass,
                    "depletion": each.depletion,
                    "fishing_rate": np.sum(each.rates, axis=1),
                }
                yearly[name] = series | {
                    key: value
                    for key, value in each.yearly_quantities().items()
                    if key == "recruits"
                }
        sizes = {
            name: on_tape(model.tape, each.unfished_biomass) for name, each in model.stocks.items()
        }
        yearly, sizes = TreeProgram(model.tape, (yearly, sizes))(fit.x)
        bounded = ~fit.optimum.free & ~fit.optimum.held & ~fit.held
        return cls(
            fit.status,
            fit.failures,
            fit.optimum.value,
            {term.name: float(term.value) for term in fit.terms},
            fit.estimates,
            np.array(model.space.names, object)[bounded].tolist(),
            model.loaded.data.years,
            yearly,
            {name: float(size) for name, size in sizes.items()},
        )

    @classmethod
    def refused(cls, error: InputError) -> "Outcome":
        return cls(FAILED, [each.without_place() for each in error.problems])

    @property
    def converged(self) -> bool:
        return self.status == CONVERGED

    def row(self) -> Row:
        row: Row = {"status": self.status, "objective": self.objective}
        for stock, series in self.yearly.items():
            row[f"stocks.{stock}.unfished_biomass"] = self.unfished[stock]
            row[f"stocks.{stock}.depletion"] = float(series["depletion"][-1])
        return row

    def timeseries(self, **labels: object) -> list[Row]:
        return [
            row
            for stock, series in self.yearly.items()
            for quantity, values in series.items()
            for row in rows_of(
                **labels, stock=stock, year=self.years, quantity=quantity, estimate=values
            )
        ]


def outcome_of(_: None, loaded: LoadedScenario) -> Outcome:
    """A task for an `Executor`: fit a scenario from its own starts."""
    try:
        model = build_model(loaded)
        return Outcome.of(fit_model(model, model.space.start))
    except InputError as error:
        return Outcome.refused(error)


@dataclass(frozen=True)
class Attempt:
    """A search from given values, with one parameter perhaps held."""

    starts: dict[str, float]
    held: str | None = None


def attempt(loaded: LoadedScenario, asked: Attempt) -> Outcome:
    """A task for an `Executor`."""
    try:
        model = build_model(loaded)
        space = model.space
        natural = [asked.starts.get(each.name, each.start) for each in space.parameters]
        start = np.clip(space.to_search(np.array(natural)), space.lower, space.upper)
        return Outcome.of(
            fit_model(
                model,
                start,
                held=np.array([name == asked.held for name in space.names], bool),
                phased=False,
            )
        )
    except InputError as error:
        return Outcome.refused(error)


def unconverged(outcomes: list[Outcome], what: str) -> list[str]:
    """A warning, if any of them did not converge."""
    bad = [each for each in outcomes if not each.converged]
    return (
        [
            f"{len(bad)} of {len(outcomes)} {what} did not converge. The first: "
            f"{' '.join(bad[0].reasons)}"
        ]
        if bad
        else []
    )
