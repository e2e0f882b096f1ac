"""Schema of a fleet and its catches."""

from typing import Literal

from pydantic import Field

from aspm_cli.scenario.nodes import EVERY_AXIS, Node, TableFile, Years, number
from aspm_cli.scenario.values import Value


class CatchFile(TableFile):
    """Columns `year` and `catch`, and `stock` if catches are known by stock."""

    years: Years | None = Field(
        None, description="Read only these years; the catch is zero in all others."
    )


class Fleet(Node):
    """A fishery."""

    catch: CatchFile = Field(description="Its catch in every year.")
    catch_in: Literal["biomass", "numbers"] = Field("biomass", description="What the catch counts.")
    catch_multiplier: Value | None = number(
        "Multiplies the catch, as for discards.", None, above=0, by=("year",)
    )
    selectivity: Value | None = number(
        "Its selectivity, for age-structured stocks.", None, at_least=0, by=EVERY_AXIS
    )
    body_weight: Value | None = number(
        "Weight at age in its catch, if not that of the stock.",
        None,
        at_least=0,
        by=("year", "sex", "age", "stock"),
    )
    stocks: list[str] | None = Field(
        None, min_length=1, description="Those it catches; by default all."
    )
    split: dict[str, Value] | None = number(
        "For a catch that pools stocks: the share of each but one, which takes the rest.",
        None,
        at_least=0,
        at_most=1,
        by=("year",),
    )
    step: str | None = Field(None, description="The step in which it fishes, if there are several.")
    removes_by: Literal["number", "weight"] = Field(
        "number",
        description="With selectivity by length: `weight` removes fish by the selected share of "
        "each age's biomass, rather than of its numbers.",
    )
