"""What projections need of any kind of stock: a way to carry it forward."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.stock_history import StockHistory


@dataclass(frozen=True)
class Variation:
    """How a stock's yearly productivity varies. Its strengths multiply recruits, or biomass.

    `labels` are the years by which the scenario names the past strengths. Those from `first_open`
    on, a position, can be drawn anew.
    """

    labels: np.ndarray
    strengths: Array
    estimated: np.ndarray
    first_open: int
    sigma: Array | None = None
    correlation: Array = 0.0
    bias_correction: bool = True


class Outlook(ABC):
    """One stock on its way into the future. Advancing it gives a new one."""

    history: StockHistory
    biomass: Array  # [year], past and projected
    past_shortfall: Array = (
        0.0  # the largest share of a past catch that redrawn strengths cannot give
    )

    @abstractmethod
    def variation(self) -> Variation: ...

    @abstractmethod
    def with_recent(self, strengths: Array) -> "Outlook":
        """As if the last few of the past strengths had been these."""

    @abstractmethod
    def advance(
        self, strengths: Array, targets: Array, as_rates: bool
    ) -> tuple["Outlook", StockHistory]:
        """Go on for some years, with targets[year, fleet] of catch in biomass, or of rate.

        The history returned covers only those years. Its settings are those of the last past year.
        """


@functools.singledispatch
def outlook_of(history: object) -> Outlook:
    raise NotImplementedError(f"no outlook is registered for {type(history).__name__}")
