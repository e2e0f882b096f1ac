"""Schema of an age-structured stock and its year."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario import limits
from aspm_cli.scenario.biology import Growth, LengthClasses, LengthWeight, SpawningOutput, Weight
from aspm_cli.scenario.nodes import Node, Real, Span, Whole, number
from aspm_cli.scenario.recruitment import Recruitment
from aspm_cli.scenario.values import Value

CatchEquation = Literal["baranov", "pope"]
DEFAULT_MAX_RATE = {"baranov": 5.0, "pope": 0.9}
SHARE_TOLERANCE = 1e-9


class Step(Node):
    """Part of the year. Within it the order is ageing, recruitment, then mortality."""

    ageing: bool = Field(False, description="Fish grow a year older at its start.")
    recruitment: bool = Field(False, description="Recruits enter at its start.")
    mortality_share: Real = Field(ge=0, le=1, description="Its share of natural mortality.")
    growth: Real | None = Field(
        None,
        ge=0,
        le=1,
        description="Fish have the size of their age plus this, all through the step. By default "
        "they grow steadily, and a step lasts as long as its share of mortality.",
    )


class Timing(Node):
    """A moment in the year. A bare number is short for `{fraction: NUMBER}`."""

    step: str | None = Field(None, description="The step, if the year has several.")
    fraction: Real = Field(0, ge=0, le=1, description="How far through the step.")
    interpolation: Literal["exponential", "linear", "pulse", "natural"] = Field(
        "exponential",
        description="Numbers then: by steady total mortality; on a straight line between the ends "
        "of the step; with the catch taken at its middle; or after natural mortality alone.",
    )
    growth: Real | None = Field(
        None, ge=0, le=1, description="Fish have the size of their age plus this."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"fraction": data} if type(data) in (int, float) else data


class Spawning(Node):
    """How spawning biomass is counted."""

    timing: Timing = Field({}, validate_default=True, description="By default, as the year starts.")  # type: ignore[assignment]
    sexes: Literal["female", "both"] = Field("female", description="With two sexes, which count.")
    averaging: Literal["joint", "separate"] = Field(
        "joint",
        description="With maturity by length: average maturity times weight over the lengths of "
        "each age, or multiply maturity at age by weight at age.",
    )


class Fishing(Node):
    """How catches are taken."""

    equation: CatchEquation = Field(
        "baranov", description="Steadily through the step, or (`pope`) all at its middle."
    )
    max_rate: Real | None = Field(
        None,
        gt=0,
        le=20,
        description="Baranov: the largest F of a fleet (5). Pope: the largest share of any age "
        "that the fleets take together (0.9).",
    )
    shortfall_penalty: Real = Field(
        1000, ge=0, description="Multiplies the sum of ln(catch taken / catch given)^2."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.equation == "pope" and self.cap >= 1:
            raise ValueError("under Pope's equation 'max_rate' is a share, so must be below 1.")
        return self

    @property
    def cap(self) -> float:
        return self.max_rate or DEFAULT_MAX_RATE[self.equation]


class InitialCatch(Node):
    """A fleet's yearly catch C in the starting equilibrium, where the model gives E. It adds
    weight (ln((1 + offset) C / (E + offset C)) / log_sd)^2 / 2."""

    catch: Real = Field(gt=0, description="C, in the units of the fleet's catches.")
    log_sd: Real = Field(gt=0, description="Standard deviation of its logarithm.")
    offset: Real = Field(0, ge=0, description="Softens the term where E is far too small.")
    weight: Real = Field(1, ge=0, description="Multiplies the term.")


class Initial(Node):
    """A start that is not unfished. Given one of `depletion` and `fishing_rate`, the other follows
    from equilibrium. Given both, the rate sets the age structure and the depletion its size."""

    depletion: Value | None = number("Spawning biomass over unfished.", None, above=0, at_most=1)
    fishing_rate: Value | None = number("Fishing rate before the first year.", None, at_least=0)
    fleet: str | None = Field(None, description="The fleet that fished, if there are several.")
    selectivity: Value | None = number(
        "Instead of that fleet's first selectivity.", None, at_least=0, by=("sex", "age", "length")
    )
    equation: CatchEquation | None = Field(None, description="If not that of later years.")
    fishing_rates: dict[str, Value] | None = number(
        "Instead of all the above: the rate of each fleet that fished.", None, at_least=0
    )
    recruits: Literal["curve", "unfished"] = Field(
        "curve", description="With `fishing_rates`: recruitment was on its curve, or still at R0."
    )
    catches: dict[str, InitialCatch] | None = Field(
        None, description="With `fishing_rates`: catches to fit, by fleet."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.needs(bool(self.fishing_rates), "'fishing_rates'", "recruits", "catches")
        if self.fishing_rates:
            for key in ("depletion", "fishing_rate", "fleet", "selectivity", "equation"):
                self.one_of("fishing_rates", key)
        elif self.depletion is None and self.fishing_rate is None:
            raise ValueError("give 'depletion', 'fishing_rate' or both.")
        return self


class Stock(Node):
    """An age-structured stock."""

    ages: Span = Field(description="Such as `1-20`. The last is a plus group.")
    sexes: Whole = Field(1, ge=1, le=2, description="1, or 2 for females and males.")
    unfished_biomass: Value | None = number("B0 or K: unfished spawning biomass.", None, above=0)
    unfished_recruits: Value | None = number("Instead of that: R0, in fish.", None, above=0)
    natural_mortality: Value = number("M, per year.", above=0, by=("year", "sex", "age"))
    growth: Growth | None = Field(None, description="Length at age.")
    lengths: LengthClasses | None = Field(
        None, description="Needed where selectivity or maturity is by length."
    )
    weight: Weight = number(
        "Body weight: `{form: power, a, b}`, or values by age.",
        at_least=0,
        by=("year", "sex", "age"),
    )
    maturity: Value = number(
        "Share mature.", at_least=0, at_most=1, by=("year", "sex", "age", "length")
    )
    fecundity: SpawningOutput | None = number(
        "Spawning output of a mature fish, counted in place of its weight and in the same units: "
        "`{form, of, a, b}`, or values by age.",
        None,
        at_least=0,
        by=("year", "sex", "age"),
    )
    recruitment: Recruitment = Field(description="The stock-recruit curve and its residuals.")
    spawning: Spawning = Field({}, validate_default=True, description="Spawning biomass.")  # type: ignore[assignment]
    fishing: Fishing = Field({}, validate_default=True, description="The catch equation.")  # type: ignore[assignment]
    initial: Initial | None = Field(None, description="By default the stock starts unfished.")
    steps: dict[str, Step] = Field(
        {"year": {"ageing": True, "recruitment": True, "mortality_share": 1}},  # type: ignore[dict-item]
        validate_default=True,
        max_length=limits.STEPS,
        description="The annual cycle, in order and by name. By default, one step.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("unfished_biomass", "unfished_recruits")
        if not 2 <= len(self.ages) <= limits.AGES:
            raise ValueError(f"'ages' must hold from 2 to {limits.AGES} ages.")
        if self.growth is None and isinstance(self.weight, LengthWeight):
            raise ValueError("weight from length needs 'growth'. Add it, or give weight by age.")
        self.spawning.needs(self.sexes == 2, "'sexes: 2'", "sexes")
        self.recruitment.needs(self.sexes == 2, "'sexes: 2'", "female_share")
        steps = self.steps.values()
        for event in ("ageing", "recruitment"):
            if sum(getattr(step, event) for step in steps) != 1:
                raise ValueError(f"exactly one of the 'steps' must have '{event}: true'.")
        if abs(sum(step.mortality_share for step in steps) - 1) > SHARE_TOLERANCE:
            raise ValueError("the 'mortality_share' of the steps must add up to 1.")
        return self

    @property
    def sex_names(self) -> tuple[str, ...]:
        return ("female", "male") if self.sexes == 2 else ("both",)

    @property
    def lag(self) -> int:
        return self.ages[0] if self.recruitment.lag is None else self.recruitment.lag
