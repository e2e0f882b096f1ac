"""Schema of a surplus-production stock."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from aspm_cli.scenario.nodes import Node, Real, Years, any_of, number
from aspm_cli.scenario.stock import Stock
from aspm_cli.scenario.values import Series, Value


class ProductionForm(Node):
    """The yearly growth of P = B / K."""

    r: Value = number("Intrinsic rate of increase.", above=0)


class Schaefer(ProductionForm):
    """r P (1 - P)."""

    form: Literal["schaefer"]


class Fox(ProductionForm):
    """-r P ln P."""

    form: Literal["fox"]


class PellaTomlinson(ProductionForm):
    """r P (1 - P^(m - 1)) / (m - 1)."""

    form: Literal["pella_tomlinson"]
    shape: Value = number("m: 2 is Schaefer's curve, and it tends to Fox's at 1.", above=0)


class ProcessError(Series):
    """Lognormal error in each year's biomass. The parameter of a year is its ln(B / K)."""

    has_density = True
    years: Years = Field((), description="The years that have an error. By default, all.")
    start: Real = Field(-0.5, description="Where the search for ln(B / K) starts.")
    random: bool = Field(True, description="The fit integrates the yearly states out.")
    sigma: Value | None = number("Standard deviation of the error.", None, above=0)
    variance: Value | None = number("Instead of `sigma`: its square.", None, above=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("sigma", "variance")
        return self


class ProductionStock(Node):
    """A stock whose biomass follows a production curve. Its `production` marks it as one."""

    production: Annotated[ProductionForm, any_of(ProductionForm)] = Field(description="The curve.")
    unfished_biomass: Value = number("K.", above=0)
    initial_depletion: Value = number("B / K as the first year starts.", 1, above=0)
    process_error: ProcessError | None = Field(None, description="By default there is none.")
    least_depletion: Real = Field(
        0.001, gt=0, lt=0.2, description="No catch takes B / K below this."
    )
    shortfall_penalty: Real = Field(
        1000, ge=0, description="Multiplies the sum of ln(catch taken / catch given)^2."
    )


def _stock(data: Any, info: ValidationInfo) -> Node:
    marked = isinstance(data, dict) and any(key in data for key in ("production", "process_error"))
    return (ProductionStock if marked else Stock).model_validate(data, context=info.context)


AnyStock = Annotated[Stock | ProductionStock, PlainValidator(_stock)]
