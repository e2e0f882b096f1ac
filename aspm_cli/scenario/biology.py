"""Schema of growth, body weight and length classes."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, TypeAdapter, ValidationInfo, model_validator

from aspm_cli.scenario import limits
from aspm_cli.scenario.nodes import Node, Real, any_of, number
from aspm_cli.scenario.values import Value, ValueNode

SEX = ("sex",)


class GrowthForm(Node):
    """Mean length at age t, and the spread of lengths about it."""

    cv: Value | None = number(
        "Standard deviation of length over its mean.", None, above=0, by=("sex", "age")
    )
    sd: Value | None = number(
        "Instead of `cv`: standard deviation of length.", None, above=0, by=("sex", "age")
    )
    distribution: Literal["normal", "lognormal", "lognormal_mean"] = Field(
        "normal",
        description="With `lognormal`, the curve is the median and the CV is the sd of ln length. "
        "With `lognormal_mean`, the curve is the mean.",
    )

    @model_validator(mode="after")
    def _check_spread(self) -> Self:
        self.one_of("cv", "sd", required=False)
        self.needs(self.has_spread, "'cv' or 'sd'", "distribution")
        return self

    @property
    def has_spread(self) -> bool:
        return self.cv is not None or self.sd is not None


class VonBertalanffy(GrowthForm):
    """linf (1 - exp(-k (t - t0)))."""

    form: Literal["von_bertalanffy"]
    linf: Value | None = number("Asymptotic length.", None, above=0, by=SEX)
    reference_length: Value | None = number(
        "Instead of `linf`: length at `reference_age`.", None, above=0, by=SEX
    )
    reference_age: Real | None = Field(None, gt=0, description="Age of `reference_length`.")
    k: Value = number("Growth rate, per year.", above=0, by=SEX)
    t0: Value = number("Age at length zero.", by=SEX)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("linf", "reference_length")
        self.needs(self.given("reference_age"), "'reference_age'", "reference_length")
        self.needs(self.given("reference_length"), "'reference_length'", "reference_age")
        return self


class Schnute(GrowthForm):
    """(L1^b + (L2^b - L1^b) (1 - exp(-k (t - t1))) / (1 - exp(-k (t2 - t1))))^(1/b)."""

    form: Literal["schnute"]
    young_age: Real = Field(ge=0, description="t1.")
    old_age: Real = Field(description="t2.")
    young_length: Value = number("L1, the length at t1.", above=0, by=SEX)
    old_length: Value = number("L2, the length at t2.", above=0, by=SEX)
    k: Value = number("Growth rate, per year. A fixed 0 takes the limit.", by=SEX)
    shape: Value = number("b: 1 is von Bertalanffy, and a fixed 0 is Gompertz.", 1, by=SEX)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.old_age <= self.young_age:
            raise ValueError("'old_age' must be above 'young_age'.")
        return self


class PlusGroup(Node):
    """The oldest age A starts the year at the mean of the lengths L_j, weighted by exp(-decay j).
    It grows towards the asymptote from there."""

    decay: Real = Field(description="The total mortality that is assumed.")
    lengths: Literal["curve", "straight"] = Field(
        "curve",
        description="L_j is the curve at A + j, up to 3 A; or lies on a straight line that "
        "reaches the asymptote at 2 A.",
    )


class TwoLengths(GrowthForm):
    """Von Bertalanffy's curve through two lengths: linf + (L1 - linf) exp(-k (t - t1)), where
    linf = L1 + (L2 - L1) / (1 - exp(-k (t2 - t1)))."""

    form: Literal["two_lengths"]
    young_age: Real = Field(ge=0, description="t1.")
    old_age: Real | None = Field(None, description="t2. Without it, L2 is the asymptote.")
    young_length: Value = number("L1, the length at t1.", at_least=0, by=SEX)
    old_length: Value = number("L2, the length at t2.", above=0, by=SEX)
    k: Value = number("Growth rate, per year.", above=0, by=SEX)
    length_at_zero: Real | None = Field(
        None, ge=0, description="Growth is straight from this length at age 0 until t1."
    )
    plus_group: PlusGroup | None = Field(
        None, description="By default the oldest age lies on the curve."
    )
    old_spread: Value | None = number(
        "The `cv` or `sd` from t2 or the oldest age on. Those keys then hold up to t1.",
        None,
        above=0,
        by=SEX,
    )
    spread_along: Literal["length", "age"] = Field(
        "length", description="Between t1 and t2 the spread is linear in mean length, or in age."
    )
    extra_sd: Real = Field(0, ge=0, description="Added to the standard deviation of length.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.old_age is not None and self.old_age <= self.young_age:
            raise ValueError("'old_age' must be above 'young_age'.")
        self.needs(self.young_age > 0, "a 'young_age' above 0", "length_at_zero")
        self.needs(self.has_spread, "'cv' or 'sd'", "old_spread", "extra_sd")
        self.needs(self.given("old_spread"), "'old_spread'", "spread_along")
        return self


class Richards(GrowthForm):
    """linf (1 + exp(-k (t - inflection)) / shape)^-shape."""

    form: Literal["richards"]
    linf: Value = number("Asymptotic length.", above=0, by=SEX)
    k: Value = number("Growth rate, per year.", above=0, by=SEX)
    inflection: Value = number("Age of fastest growth.", by=SEX)
    shape: Value = number("Shape.", above=0, by=SEX)


Growth = Annotated[GrowthForm, any_of(GrowthForm)]


class LengthWeight(Node):
    """a length^b."""

    form: Literal["power"]
    a: Value = number("Coefficient, in the scenario's units of weight and length.", above=0, by=SEX)
    b: Value = number("Exponent.", above=0, by=SEX)
    at_age: Literal["corrected", "mean_length", "key"] = Field(
        "corrected",
        description="Weight at age is the weight at `mean_length`; that weight `corrected` for the "
        "spread of lengths, if growth gives one; or the mean over the age-length `key`.",
    )


def _weight(data: Any, info: ValidationInfo) -> Node:
    if isinstance(data, dict) and (data.get("form") == "power" or {"a", "b"} & set(data)):
        return LengthWeight.model_validate(data, context=info.context)
    return TypeAdapter(Value).validate_python(data, context=info.context)


Weight = Annotated[LengthWeight | ValueNode, PlainValidator(_weight)]


class Fecundity(Node):
    """The spawning output of a mature fish, from its length or weight x."""

    form: Literal["power", "linear", "per_weight"] = Field(
        description="a x^b; a + b x, but not below 0; or weight (a + b x)."
    )
    of: Literal["length", "weight"] = Field(description="What x is.")
    a: Value = number("a.")
    b: Value = number("b.")


def _fecundity(data: Any, info: ValidationInfo) -> Node:
    if isinstance(data, dict) and {"a", "b", "of"} & set(data):
        return Fecundity.model_validate(data, context=info.context)
    return TypeAdapter(Value).validate_python(data, context=info.context)


SpawningOutput = Annotated[Fecundity | ValueNode, PlainValidator(_fecundity)]


class LengthClasses(Node):
    """The length classes of a stock. The first and last take in the tails."""

    first: Real | None = Field(None, ge=0, description="Label of the first class.")
    last: Real | None = Field(None, description="Label of the last class.")
    width: Real = Field(1, gt=0, description="Width of each class.")
    labels: Literal["centre", "lower_edge"] = Field("centre", description="What a label marks.")
    lower_edges: list[Real] | None = Field(
        None,
        min_length=2,
        max_length=limits.BINS,
        description="Instead of the above: uneven classes.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("first", "lower_edges")
        self.needs(self.lower_edges is None, "'first'", "last", "width", "labels")
        if self.lower_edges:
            if self.lower_edges != sorted(set(self.lower_edges)):
                raise ValueError("'lower_edges' must rise.")
            return self
        count = ((self.last or 0) - (self.first or 0)) / self.width
        if not 1 <= count < limits.BINS or abs(count - round(count)) > 1e-6:
            raise ValueError(f"'last' must be 1 to {limits.BINS - 1} whole widths above 'first'.")
        return self
