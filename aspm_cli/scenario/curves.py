"""Schema of curves by age or length, for selectivity, maturity and natural mortality.

`model/curves.py` has the function of each. None is rescaled unless it says so.
"""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario.nodes import Real, number
from aspm_cli.scenario.values import CurveForm, Knots, Value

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


class Plateau(CurveForm):
    """A normal rise to `peak`, a flat top up to `end`, then a normal fall, smoothly joined.

    end  = peak + least_top + (0.99 last - peak - least_top) expit(top_logit)
    rise = exp(-(x - peak)^2 / exp(log_rise)), stretched to pass through expit(first_logit)
    fall = exp(-(x - end)^2 / exp(log_fall)), stretched to pass through expit(last_logit)
    S    = rise (1 - J(x - peak)) + J(x - peak) (1 - J(x - end) + fall J(x - end))

    with J(t) = expit(20 t / (1 + |t|)), and with the top at `height` in place of 1.
    """

    form: Literal["plateau"]
    peak: Value = number("Age or length at which the top starts.", by=SHAPE)
    top_logit: Value = number("Logit of the share of the remaining range that is flat.", by=SHAPE)
    log_rise: Value = number("Log of twice the variance of the rise.", by=SHAPE)
    log_fall: Value = number("Log of twice the variance of the fall.", by=SHAPE)
    first_logit: Value | None = number("Logit of the value at `first`.", None, by=SHAPE)
    last_logit: Value | None = number("Logit of the value at `last`.", None, by=SHAPE)
    height: Value = number("Value on the top.", 1, at_least=0, by=SHAPE)
    last_scales: bool = Field(True, description="The value at `last` is multiplied by `height`.")
    least_top: Real = Field(1, ge=0, description="Least width of the top.")
    first: Real | None = Field(
        None, gt=0, description="Where it starts, if not at the first class."
    )
    below: Real | None = Field(
        None, ge=0, description="Value below `first`. By default it falls off as (x / first)^2."
    )
    last: Real | None = Field(
        None, description="It is level from here. By default, the last class."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.needs(self.given("first"), "'first'", "below")
        self.needs(
            self.given("height") and self.given("last_logit"),
            "'height' and 'last_logit'",
            "last_scales",
        )
        return self


class ExponentialLogistic(CurveForm):
    """exp(fall rise (p - x)) / (1 - fall (1 - exp(rise (p - x)))), which is 1 at its peak p."""

    form: Literal["exponential_logistic"]
    rise: Value = number("Rate of the rise.", above=0, by=SHAPE)
    peak_share: Value = number("p, as a share of the way from first class to last.", by=SHAPE)
    fall: Value = number("Strength of the dome.", at_least=0, at_most=1, by=SHAPE)


class LogCurve(CurveForm):
    """exp(g(x) - largest g), so that its largest value is 1."""

    mean_over: tuple[Real, Real] | None = Field(
        None, description="`[first, last]`: subtract the mean of g there, not its largest value."
    )


class LogLinear(LogCurve):
    """exp(g(x) - largest g), where g is straight between knots and level outside them."""

    form: Literal["log_linear"]
    knots: Knots = number("g, by age or length.", by=SHAPE)


class LogSpline(LogCurve):
    """exp(g(x) - largest g), where g is a cubic spline. Its end pieces run on outside the knots,
    but it is level from the first class beyond the last knot."""

    form: Literal["log_spline"]
    knots: Knots = number("g, by age or length.", by=SHAPE)
    first_slope: Value | None = number(
        "Slope of g at the first knot. By default it has no curvature there.", None, by=SHAPE
    )
    last_slope: Value | None = number("Likewise at the last knot.", None, by=SHAPE)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.knots) < 2:
            raise ValueError("a spline needs at least two 'knots'.")
        return self


class LogWalk(LogCurve):
    """exp(g(x) - largest g), where g(x) is the sum of the steps at or below x."""

    form: Literal["log_walk"]
    steps: Knots = number("Change in g on reaching each age or length.", by=SHAPE)


class LogitSteps(CurveForm):
    """expit(g(x) - largest g + top), where each g holds from its knot to the next."""

    form: Literal["logit_steps"]
    knots: Knots = number("g, by age or length. The first holds below its knot too.", by=SHAPE)
    top: Real = Field(9, description="Logit of the largest value.")


class SexOffset(CurveForm):
    """A curve, times exp(g(x)) for one sex, then scaled so that the largest of either sex is 1.
    g is straight from the first class to `bend`, and from there to the last class."""

    form: Literal["sex_offset"]
    curve: Value = number("That of the other sex.", at_least=0, by=("year", "age", "length"))
    sex: Literal["female", "male"] = Field("male", description="The sex that is offset.")
    bend: Real = Field(description="Age or length at which g bends.")
    at_first: Value = number("g at the first class.", by=("year",))
    at_bend: Value = number("g at the bend.", by=("year",))
    at_last: Value = number("g at the last class.", by=("year",))
