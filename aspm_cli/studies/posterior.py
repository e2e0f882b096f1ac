"""Summaries over draws of the parameters, and the file that keeps the draws."""

import numpy as np

from aspm_cli.advice.decisions import QUANTILES
from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.model.model import Model
from aspm_cli.store.formats import Row
from aspm_cli.store.run import Stored
from aspm_cli.studies.results import trace_quantities


def spread(draws: np.ndarray) -> dict[str, np.ndarray]:
    """The mean and quantiles over the first axis."""
    quantiles = dict(
        zip(QUANTILES, np.quantile(draws, list(QUANTILES.values()), axis=0), strict=True)
    )
    return {"mean": np.mean(draws, axis=0), "median": quantiles.pop("median"), **quantiles}


def summarise_quantities(model: Model, points: np.ndarray) -> list[Row]:
    stocks = TreeProgram(model.tape, trace_quantities(model)[0].stocks)(points)
    return [
        {"stock": stock, "quantity": name, **spread(draws)}
        for stock, quantities in stocks.items()
        for name, draws in quantities.items()
    ]


def read_draws(chain: Stored, model: Model) -> np.ndarray:
    raise NotImplementedError
