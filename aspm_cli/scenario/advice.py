"""Schema of reference points and projections."""

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from aspm_cli.scenario import limits
from aspm_cli.scenario.nodes import ONE_OR_MORE, Node, Real, Whole, Years

DEFAULT_HORIZON = 20
Amount = Annotated[Real, Field(ge=0)]
Shares = dict[str, Amount]


Fractions = Annotated[list[Annotated[Real, Field(gt=0, lt=1)]], ONE_OR_MORE]


class ReferencePoints(Node):
    """The fishery that MSY and its kin assume."""

    years: Years | None = Field(
        None,
        description="Selectivity and the mix of fleets are averaged over these years, weighted by "
        "fishing rate. By default, the last selectivity and the mix of the last year with a catch.",
    )
    fleet_ratio: Shares | None = Field(None, description="Fishing rates of the fleets, in ratio.")
    selectivity_years: Years | None = Field(
        None, description="Instead of `years`: selectivity is its plain mean over these."
    )
    mix_years: Years | None = Field(
        None, description="Instead of `years`: the mix of fleets is their mean rates over these."
    )
    biology_years: Years | None = Field(
        None,
        description="Instead of `years`: natural mortality, weights and spawning output are their "
        "means over these. By default, those of the last year.",
    )
    steepness_biology: Literal["first_year", "reference"] = Field(
        "first_year",
        description="If biology changes, the stock-recruit curve stays as it was fitted, or is "
        "drawn anew through the same R0 and steepness with the biology of the reference points.",
    )
    max_rate: Real | None = Field(
        None, gt=0, description="Replaces the stock's `max_rate` in the search for these points."
    )
    depletion_targets: Fractions = Field(
        [],
        description="Shares of unfished biomass. 0.48 adds `f_b48`, `yield_b48` and `biomass_b48`.",
    )
    spr_targets: Fractions = Field(
        [], description="Shares of unfished spawning per recruit. 0.4 adds `f_spr40`, and so on."
    )
    biomass_ratios: list[tuple[Whole, Whole]] = Field(
        [], description="Pairs of years. `[[2010, 2000]]` adds `b2010_over_b2000`."
    )
    yield_formula: Literal["dynamics", "discounted"] = Field(
        "dynamics",
        description="`discounted` multiplies the catch of each age by exp(-F S / 2), as some "
        "papers print it. That is less than the dynamics would take.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("selectivity_years", "mix_years", "biology_years"):
            self.one_of("years", key, required=False)
        self.one_of("mix_years", "fleet_ratio", required=False)
        means = ("selectivity_years", "biology_years")
        self.needs(self.yield_formula == "dynamics", "'yield_formula: dynamics'", *means)
        return self


class ControlRule(Node):
    """F is 0 up to the `limit`, and rises evenly to the `trigger`. From there on it is the F that
    holds the stock at the `target`. Each year goes by the depletion of the year before. Short form,
    in percent: `20:35:48`."""

    limit: Real = Field(ge=0, lt=1, description="Depletion at which fishing stops.")
    trigger: Real = Field(gt=0, le=1, description="Depletion below which F is cut.")
    target: Real = Field(gt=0, lt=1, description="Depletion that the full F leads to.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        found = re.fullmatch(":".join([r"(\d+(?:\.\d+)?)"] * 3), data)
        if not found or float(found[3]) < 1:  # a target under 1% was most likely a fraction
            raise ValueError("write LIMIT:TRIGGER:TARGET in percent, as in 20:35:48.")
        limit, trigger, target = (float(each) / 100 for each in found.groups())
        return {"limit": limit, "trigger": trigger, "target": target}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.trigger <= self.limit:
            raise ValueError("the trigger must be above the limit.")
        return self


class FutureRecruitment(Node):
    """Recruitment, or process error, that the fit has not estimated. Short form: the `form`."""

    form: Literal["deterministic", "lognormal", "resampled"] = Field(
        description="On the curve; lognormal about it; or drawn from the estimated years."
    )
    sigma: Real | None = Field(None, gt=0, description="For `lognormal`. By default, the stock's.")
    years: Years | None = Field(
        None, description="For `resampled`. By default, all that are estimated."
    )
    first_year: Whole | None = Field(
        None,
        description="The first year class to draw, labelled as the stock labels them. By default, "
        "the one after the last that is estimated.",
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"form": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.needs(self.form == "lognormal", "'form: lognormal'", "sigma")
        self.needs(self.form == "resampled", "'form: resampled'", "years")
        self.needs(self.form != "deterministic", "random recruitment", "first_year")
        return self


def _rate(data: Any) -> float | str:
    if type(data) in (int, float) and 0 <= data < math.inf:
        return float(data)
    if isinstance(data, str) and re.fullmatch(r"f_(msy|(b|spr)([1-9]\d?(\.\d+)?))", data):
        return data
    raise ValueError(
        "expected a fishing rate of 0 or more, or a name such as f_msy, f_b48 or f_spr40."
    )


def _schedule(data: dict[str, float]) -> dict[str, float]:
    if not data or not all(key.isdecimal() for key in data):
        raise ValueError("expected catches by year, as in {2019: 500, 2022: 400}.")
    return dict(sorted(data.items(), key=lambda item: int(item[0])))


class Projection(Node):
    """The policies to project. With none given, a catch of 0."""

    years: Whole = Field(DEFAULT_HORIZON, ge=1, le=limits.YEARS, description="Years to project.")
    catches: Annotated[list[Amount], ONE_OR_MORE] = Field(
        [], description="Constant yearly removals, to which no `catch_multiplier` is applied."
    )
    schedules: dict[str, Annotated[dict[str, Amount], AfterValidator(_schedule)]] = Field(
        {}, description="Named schedules of catch by year. Each catch holds until the next."
    )
    rates: Annotated[list[Annotated[float | str, PlainValidator(_rate)]], ONE_OR_MORE] = Field(
        [], description="Constant fishing rates, or `f_msy`, `f_b48`, `f_spr40` and the like."
    )
    rules: Annotated[list[ControlRule], ONE_OR_MORE] = Field([], description="Control rules.")
    fleet_shares: Shares | None = Field(
        None, description="Shares of a catch. By default, those of the last year with a catch."
    )
    recruitment: FutureRecruitment | None = Field(
        None,
        description="For `aspm project`. By default deterministic from the mode, and random from "
        "draws. The projection in a fit is always deterministic.",
    )
    report_years: Annotated[list[Whole], ONE_OR_MORE] = Field(
        [], description="Years of the decision table. By default, the last."
    )
    below: Fractions = Field([0.2], description="It gives the chance of depletion below each.")
    at_least: Fractions = Field(
        [0.4], description="And the chance of reaching each. The first defines the rebuild year."
    )
