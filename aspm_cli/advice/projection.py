"""Projects every stock under every policy, with the same random numbers for each policy."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.advice.futures import DETERMINISTIC, draw_future
from aspm_cli.advice.policies import Course, Policy, catch_shares, follow, policies_of
from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.autodiff.tracer import on_tape
from aspm_cli.model.model import Model
from aspm_cli.model.stock_history import SHORTFALL_TOLERANCE


@dataclass(frozen=True)
class Projected:
    years: np.ndarray
    courses: dict[tuple[str, str], Course]  # by stock and policy; arrays are [draw, year]


class Projector:
    """Holds one future for each of points[draw, parameter], on which policies can be tried."""

    def __init__(
        self, model: Model, points: np.ndarray, recruitment: str = DETERMINISTIC, seed: int = 0
    ) -> None:
        self.model, self.settings = model, model.loaded.scenario.projection
        self.years = model.loaded.data.years[-1] + 1 + np.arange(self.settings.years)
        generators = np.random.default_rng(seed).spawn(len(model.stocks))
        with np.errstate(all="ignore"):
            self.futures = {
                name: draw_future(model, name, recruitment, len(self.years), points, random)
                for name, random in zip(model.stocks, generators, strict=True)
            }
            self.shares = catch_shares(model)
        self.inputs = [each.inputs for each in self.futures.values()]
        self.points = np.hstack([points, *(each.draws for each in self.futures.values())])

    def project(self, policies: dict[str, Policy] | None = None) -> Projected:
        """By default, the scenario's policies."""
        policies = policies or policies_of(self.settings, self.years[0] - 1)
        with np.errstate(all="ignore"):
            courses = {
                (stock, name): follow(policy, future, self.shares[stock])
                for stock, future in self.futures.items()
                for name, policy in policies.items()
            }
        program = TreeProgram(self.model.tape, self.traced(courses), self.inputs)
        return Projected(self.years, program(self.points))

    def warnings(self) -> list[str]:
        tree = {
            name: on_tape(self.model.tape, each.outlook.past_shortfall)
            for name, each in self.futures.items()
        }
        shortfalls = TreeProgram(self.model.tape, tree, self.inputs)(self.points)
        return [
            f"{name}: in {share:.1%} of draws the redrawn year classes could not give the past "
            "catches, and less was taken."
            for name, each in shortfalls.items()
            if (share := np.mean(np.asarray(each) > SHORTFALL_TOLERANCE))
        ]

    def traced(self, courses: dict[tuple[str, str], Course]) -> dict[tuple[str, str], Course]:
        """With constants put on the tape too, so that every array gains an axis for the draws."""
        tape = self.model.tape
        return {
            key: Course(*(on_tape(tape, array) for array in vars(course).values()))
            for key, course in courses.items()
        }
