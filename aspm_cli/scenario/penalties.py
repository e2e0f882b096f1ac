"""Schema of penalties, which join several parameters or hold one in."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario.nodes import ONE_OR_MORE, Node, Real, Whole, Years, any_of


class PenaltyForm(Node):
    """A penalty on a list x of numbers."""

    of: Annotated[list[Real | str], ONE_OR_MORE] = Field(
        min_length=1,
        description="Paths, or plain numbers. A yearly series or a table gives all its values.",
    )
    years: Years | None = Field(None, description="The years to take from a yearly series.")
    weight: Real = Field(1, ge=0, description="Multiplies the penalty.")


class Mean(PenaltyForm):
    """(mean of x - target)^2."""

    form: Literal["mean"]
    target: Real = Field(1, description="The mean wanted.")


class Total(PenaltyForm):
    """(sum of x - target)^2."""

    form: Literal["sum"]
    target: Real = Field(0, description="The sum wanted.")


class Smooth(PenaltyForm):
    """The sum of the squared differences of x."""

    form: Literal["smooth"]
    order: Whole = Field(1, ge=1, le=3, description="First, second or third differences.")


class Rising(PenaltyForm):
    """The sum of the squared falls from each x to the next. `of: [PATH, 1]` holds PATH below 1."""

    form: Literal["rising"]


class LogRatio(PenaltyForm):
    """((ln(x1 / x2) - mean) / sd)^2 / 2."""

    form: Literal["log_ratio"]
    mean: Real = Field(0, description="Expected log of the ratio.")
    sd: Real = Field(gt=0, description="Its standard deviation.")


class Within(PenaltyForm):
    """The sum of u^power, u = |2 (x - lower) / (upper - lower) - 1|; logarithmic past u = 1.2."""

    form: Literal["within"]
    lower: Real = Field(description="Where the penalty reaches 1 on the low side.")
    upper: Real = Field(description="Where it reaches 1 on the high side.")
    power: Whole = Field(16, ge=2, le=32, description="Steepness of the walls.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.upper <= self.lower:
            raise ValueError("'upper' must be above 'lower'.")
        return self


class RatioWalls(PenaltyForm):
    """Holds x1 / x2 between half and twice a centre V, with logistic walls of widths V / 50 and
    V / 25. It is meant for the ratio of observation to process variance."""

    form: Literal["ratio_walls"]
    centre: Annotated[Real, Field(gt=0)] | Literal["unpenalised"] = Field(
        description="V, or `unpenalised` for the ratio in a fit without this penalty."
    )
    upper_wall: Literal["falling", "rising"] = Field(
        "falling", description="`rising` is a misprint of it, which pushes the ratio above 2 V."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.of) != 2 or not all(isinstance(each, str) for each in self.of):
            raise ValueError("'of' must be two paths.")
        return self


class SoftBounds(PenaltyForm):
    """The sum of -ln(4 (x - lower + margin) (upper - x + margin) / (upper - lower)^2), with each
    parameter's own bounds. One that has been fixed as a plain number adds nothing."""

    form: Literal["soft_bounds"]
    margin: Real = Field(1e-4, gt=0, description="Keeps the penalty finite on a bound.")


class LogSum(PenaltyForm):
    """The sum of ln x."""

    form: Literal["log_sum"]


Penalty = Annotated[PenaltyForm, any_of(PenaltyForm)]
