"""The numbers that a fit reports, with their standard errors."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.advice.reference_points import stock_quantities, yearly_quantities
from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.autodiff.tracer import Array, on_tape
from aspm_cli.model.history import History
from aspm_cli.model.model import Model
from aspm_cli.model.plausibility import check_units
from aspm_cli.model.terms import Condition, Ledger
from aspm_cli.studies.fit import Fit

NORMAL_975 = 1.959963984540054


@dataclass(frozen=True)
class Quantities:
    """Traced; or evaluated; or their standard errors."""

    stocks: dict[str, dict[str, Array]]
    yearly: dict[str, dict[str, Array]]
    solved: dict[str, Array]


def trace_quantities(model: Model) -> tuple[Quantities, list[Condition]]:
    """Also returns the conditions on which the reference points rest."""
    ledger = Ledger()

    def taped(found: dict[str, Array]) -> dict[str, Array]:
        return {name: on_tape(model.tape, value) for name, value in found.items()}

    with np.errstate(all="ignore"):
        stocks = {name: stock_quantities(each, ledger) for name, each in model.stocks.items()}
        yearly = {
            name: yearly_quantities(each, stocks[name]) for name, each in model.stocks.items()
        }
        for name, each in model.stocks.items():
            if isinstance(each, History):
                check_units(name, each.biology, ledger)
    quantities = Quantities(
        {name: taped(each) for name, each in stocks.items()},
        {name: taped(each) for name, each in yearly.items()},
        taped(model.solved),
    )
    return quantities, ledger.conditions


@dataclass(frozen=True)
class Results:
    estimates: Quantities
    errors: Quantities
    cautions: list[str]


def results_of(fit: Fit) -> Results:
    model = fit.model
    traced, conditions = trace_quantities(model)
    quantities = TreeProgram(model.tape, traced)
    if fit.uncertainty is None:
        values = quantities.program.values(fit.x)
        errors = np.full(len(values), np.nan)
    else:
        (values,), (jacobian,) = quantities.program.jacobians(fit.x[None])
        errors = fit.uncertainty.standard_errors(jacobian)
    conditions += [each for each in model.ledger.conditions if not each.fatal]
    broken = [
        each.message
        for each in TreeProgram(model.tape, conditions)(fit.x)
        if np.any(each.breach > 0)
    ]
    return Results(
        quantities.unflatten(values), quantities.unflatten(errors), list(dict.fromkeys(broken))
    )


def log_interval(estimate: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """95% limits of a positive quantity, from a normal distribution of its logarithm."""
    with np.errstate(all="ignore"):
        factor = np.exp(NORMAL_975 * np.where(error == 0, 0.0, error / np.abs(estimate)))
        return estimate / factor, estimate * factor
