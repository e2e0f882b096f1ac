"""The annual cycle of a stock, and the numbers alive at moments within it."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.scenario.errors import suggest
from aspm_cli.scenario.nodes import Node
from aspm_cli.scenario.stock import Stock, Timing

MID_STEP = 0.5


@dataclass(frozen=True)
class Moment:
    step: int
    fraction: float
    interpolation: str
    growth: float  # fish have the size of their age plus this

    def blend(self, mortality: Array) -> tuple[Array, Array, float]:
        """(before, after, power): numbers then, over the first, are before + after survival^power.

        `mortality` is the natural mortality of the step, and survival includes fishing.
        """
        p = self.fraction
        if p == 0:
            return 1.0, 0.0, 0.0
        if self.interpolation == "exponential":
            return 0.0, 1.0, p
        if self.interpolation == "linear":
            return 1 - p, p, 1.0
        caught = 0.0 if self.interpolation == "natural" else (np.sign(p - MID_STEP) + 1) / 2
        if caught == 0:
            return np.exp(-p * mortality), 0.0, 0.0
        return (1 - caught) * np.exp(-p * mortality), caught * np.exp((1 - p) * mortality), 1.0


@dataclass(frozen=True)
class Cycle:
    """Steps are numbered from the start of the year."""

    names: tuple[str, ...]
    mortality_shares: tuple[float, ...]
    fixed_growth: tuple[float | None, ...]
    ageing: int
    recruitment: int

    @classmethod
    def of(cls, stock: Stock) -> "Cycle":
        steps = list(stock.steps.values())
        return cls(
            tuple(stock.steps),
            tuple(step.mortality_share for step in steps),
            tuple(step.growth for step in steps),
            [step.ageing for step in steps].index(True),
            [step.recruitment for step in steps].index(True),
        )

    def __len__(self) -> int:
        return len(self.names)

    def find(self, node: Node, name: str | None) -> int:
        """The step that a node's key `step` names."""
        if name is None and len(self) > 1:
            raise node.refuse(
                f"the year has several steps, so give a 'step': {', '.join(self.names)}."
            )
        if name is not None and name not in self.names:
            raise node.refuse(f"there is no step '{name}'. {suggest(name, self.names)}", "step")
        return 0 if name is None else self.names.index(name)

    def steps_from(self, first: int, until: int) -> list[int]:
        """From one step up to, but without, another; round the end of the year if need be."""
        return [(first + i) % len(self) for i in range((until - first) % len(self))]

    def growth(self, step: int, fraction: float) -> float:
        if (fixed := self.fixed_growth[step]) is not None:
            return fixed
        shares = self.mortality_shares
        return sum(shares[i] for i in self.steps_from(self.ageing, step)) + fraction * shares[step]

    def moment(self, timing: Timing) -> Moment:
        # A timing that was left out is the start of the year.
        step = self.find(timing, timing.step) if timing.place.written else 0
        growth = self.growth(step, timing.fraction) if timing.growth is None else timing.growth
        return Moment(step, timing.fraction, timing.interpolation, growth)
