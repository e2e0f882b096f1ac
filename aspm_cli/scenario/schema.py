"""Schema of a whole scenario."""

from typing import Literal

from pydantic import Field

from aspm_cli.scenario import curves  # noqa: F401  (importing it registers each curve)
from aspm_cli.scenario.advice import Projection, ReferencePoints
from aspm_cli.scenario.fleet import Fleet
from aspm_cli.scenario.nodes import Node, Span, Whole, number
from aspm_cli.scenario.observations import Index, Observation, ObservationKind
from aspm_cli.scenario.penalties import Penalty
from aspm_cli.scenario.production import AnyStock
from aspm_cli.scenario.values import Value

FORMAT = 1
KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "kt": 1e6}


class Units(Node):
    """The units of the scenario's numbers and tables."""

    biomass: Literal["kg", "t", "kt"] = Field("t", description="Of catches and biomass.")
    weight: Literal["g", "kg", "t"] = Field("kg", description="Of one fish.")
    length: Literal["mm", "cm", "m"] = Field("cm", description="Of one fish.")

    @property
    def biomass_per_weight(self) -> float:
        return KILOGRAMS[self.weight] / KILOGRAMS[self.biomass]


class Scenario(Node):
    """One model, its data and what to project."""

    format: Literal[1] = Field(1, description="Version of the scenario format.")
    name: str | None = Field(None, description="For output. By default, the name of the file.")
    description: str | None = Field(None, description="A line about it.")
    simulated: str | None = Field(
        None, description="Says which data are simulated. Every output repeats it."
    )
    start_from: str | None = Field(
        None, description="A scenario to fit first. Its estimates replace the starts given here."
    )
    seed: Whole | None = Field(
        None, ge=0, description="Seed for random commands, unless `--seed` is given."
    )
    units: Units = Field({}, validate_default=True, description="Units.")  # type: ignore[assignment]
    years: Span | None = Field(
        None, description="Such as `1985-2010`. By default, those of the catches."
    )
    stocks: dict[str, AnyStock] = Field(min_length=1, description="Stocks, by name.")
    fleets: dict[str, Fleet] = Field(min_length=1, description="Fleets, by name.")
    observations: dict[str, Observation] = Field({}, description="Series of data, by name.")
    parameters: dict[str, Value] = number(
        "Numbers that stand alone, by name. Each needs a prior, or something tied to it.", {}
    )
    penalties: dict[str, Penalty] = Field({}, description="Penalties, by name.")
    reference_points: ReferencePoints = Field({}, validate_default=True, description="MSY.")  # type: ignore[assignment]
    projection: Projection = Field({}, validate_default=True, description="Projections.")  # type: ignore[assignment]

    def stocks_of(self, user: Fleet | ObservationKind) -> list[str]:
        """The names of the stocks that a fleet catches or an observation samples."""
        if user.stocks is None and isinstance(user, ObservationKind) and user.fleet in self.fleets:
            return self.stocks_of(self.fleets[user.fleet])
        return user.stocks or list(self.stocks)

    def exact_index(self, stock: str) -> Index | None:
        exact = (
            each for each in self.observations.values() if isinstance(each, Index) and each.exact
        )
        return next((each for each in exact if stock in self.stocks_of(each)), None)

    def fleets_on(self, stock: str) -> dict[str, Fleet]:
        return {name: each for name, each in self.fleets.items() if stock in self.stocks_of(each)}
