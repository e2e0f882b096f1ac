"""Schema of curves by age or length, for selectivity, maturity and natural mortality.

`model/curves.py` has the function of each. None is rescaled to a maximum of 1.
"""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario.nodes import Real, number
from aspm_cli.scenario.values import CurveForm, Value

SHAPE = ("year", "sex", "stock")


class Logistic(CurveForm):
    """1 / (1 + exp(-(x - x50) / width)), times exp(slope (x - slope_from)) beyond `slope_from`."""

    form: Literal["logistic"]
    a50: Value | None = number("Age at one half.", None, by=SHAPE)
    l50: Value | None = number("Instead of `a50`: length at one half.", None, by=SHAPE)
    width: Value | None = number("Scale of the rise.", None, above=0, by=SHAPE)
    ato95: Value | None = number(
        "Instead of `width`: years from 50% to 95%.", None, above=0, by=SHAPE
    )
    lto95: Value | None = number(
        "Instead of `width`: length from 50% to 95%.", None, above=0, by=SHAPE
    )
    slope: Value | None = number("Negative for a fall in old or large fish.", None, by=SHAPE)
    slope_from: Value | None = number("Age or length at which the slope starts.", None, by=SHAPE)
    stop_rising: bool = Field(
        False, description="The logistic itself stays at its value at `slope_from`."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"by": "length", **data} if data.get("l50") is not None else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("a50", "l50")
        self.one_of("width", "ato95", "lto95")
        self.needs(self.by == "age", "a curve by age", "a50", "ato95")
        self.needs(self.by == "length", "a curve by length", "l50", "lto95")
        self.needs(self.given("slope_from"), "'slope_from'", "slope")
        self.needs(self.given("slope"), "'slope'", "slope_from", "stop_rising")
        return self


class DoubleNormal(CurveForm):
    """2^-((x - peak) / s)^2, where s is `left` below the peak and `right` above it."""

    form: Literal["double_normal"]
    peak: Value = number("Age or length at the top.", by=SHAPE)
    left: Value = number("Distance below the peak at which it is one half.", above=0, by=SHAPE)
    right: Value = number("Distance above the peak at which it is one half.", above=0, by=SHAPE)


class Range(CurveForm):
    """1 from `first` to `last`, and 0 elsewhere. With `first` alone it is a knife edge."""

    form: Literal["range"]
    first: Real = Field(0, description="First age or length that counts.")
    last: Real | None = Field(None, description="Last one that counts.")


class Hyperbolic(CurveForm):
    """alpha + beta / (x + 1) between two points, and level outside them."""

    form: Literal["hyperbolic"]
    first: Real = Field(ge=0, description="Age or length of the first point.")
    last: Real = Field(description="Age or length of the second point.")
    at_first: Value = number("Value at and below `first`.", at_least=0, by=SHAPE)
    at_last: Value = number("Value at and above `last`.", at_least=0, by=SHAPE)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last <= self.first:
            raise ValueError("'last' must be above 'first'.")
        return self
