"""Fits data drawn from a fit, to see whether the estimator finds what it was given."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.autodiff.tracer import on_tape
from aspm_cli.model.model import Model, build_model
from aspm_cli.scenario.errors import InputError
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.store.formats import Row
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.fit import fit_model
from aspm_cli.studies.results import log_interval
from aspm_cli.studies.simulate import Simulator, has_exact_index

# The standard error of a median is this many interquartile ranges, over the root of the count.
MEDIAN_ERROR = 0.929


@dataclass(frozen=True)
class Recovery:
    """Of one quantity, over the replicates that converged. Errors are relative to the truth."""

    stock: str
    quantity: str
    fits: int
    median_error: float
    monte_carlo_error: float
    covered: int


def _watched(model: Model) -> TreeProgram[dict[tuple[str, str], np.ndarray]]:
    found = {}
    for name, each in model.stocks.items():
        found[name, "unfished_biomass"] = on_tape(model.tape, each.unfished_biomass)
        found[name, "depletion"] = on_tape(model.tape, each.depletion[-1])
    return TreeProgram(model.tape, found)  # type: ignore[arg-type]


def self_test(
    loaded: LoadedScenario, truth: np.ndarray, count: int, seed: int, executor: Executor
) -> tuple[list[Recovery], list[Row]]:
    """Each replicate is fitted from the scenario's starts. Random effects are drawn anew."""
    seeds = np.random.SeedSequence(seed).generate_state(count).tolist()
    replicates = executor.map(_replicate, (loaded, truth), seeds)
    rows = [
        {"replicate": number, **row} for number, each in enumerate(replicates, 1) for row in each
    ]
    recoveries = []
    for stock, quantity in dict.fromkeys((row["stock"], row["quantity"]) for row in rows):
        own = [row for row in rows if (row["stock"], row["quantity"]) == (stock, quantity)]
        low, median, high = np.quantile(
            [row["estimate"] / row["truth"] - 1 for row in own], [0.25, 0.5, 0.75]
        )
        covered = sum(row["q025"] <= row["truth"] <= row["q975"] for row in own)
        recoveries.append(
            Recovery(
                stock,
                quantity,
                len(own),
                median,
                MEDIAN_ERROR * (high - low) / np.sqrt(len(own)),
                covered,
            )
        )
    return recoveries, rows


def _replicate(shared: tuple[LoadedScenario, np.ndarray], seed: int) -> list[Row]:
    source = build_model(shared[0])
    anew = bool(source.space.random.any()) or has_exact_index(source)
    try:
        simulator = Simulator(source, shared[1])
        drawn, x = simulator.draw(np.random.default_rng(seed), "self-test", anew)
        model = build_model(drawn)
        fit = fit_model(model, model.space.start)
    except InputError:
        return []
    if fit.failures or fit.uncertainty is None:
        return []
    truth = _watched(simulator.truth)(x)
    (estimates,), (jacobian,) = _watched(model).program.jacobians(fit.x[None])
    lower, upper = log_interval(estimates, fit.uncertainty.standard_errors(jacobian))
    return [
        {
            "stock": stock,
            "quantity": quantity,
            "truth": float(value),
            "estimate": float(estimates[i]),
            "q025": float(lower[i]),
            "q975": float(upper[i]),
        }
        for i, ((stock, quantity), value) in enumerate(truth.items())
    ]
