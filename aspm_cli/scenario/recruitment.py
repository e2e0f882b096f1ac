"""Schema of recruitment: its curve, and the yearly departures from it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario.nodes import Node, Real, Whole, Years, any_of, number
from aspm_cli.scenario.values import Estimate, Series, Value


class CohortSeries(Series):
    labelled_by: Literal["recruitment", "spawning"] = Field(
        "recruitment",
        description="Whether a year is that in which the fish recruit or are spawned.",
    )


class Deviations(CohortSeries):
    """Normal residuals on the log of recruitment. Other years lie on the curve."""

    has_density = True
    start: Real = Field(0, description="Where the search starts, in every year.")
    sigma: Value = number("sigma_R, their standard deviation.", above=0, by=("year",))
    correlation: Value | None = number("Correlation of successive years.", None, above=-1, below=1)
    bias_correction: bool = Field(
        True, description="Subtract sigma^2 / 2 in these years, so that the curve gives the mean."
    )
    unfished_level: Literal["mean", "median"] = Field(
        "mean",
        description="With `median`, `unfished_biomass` and the starting state belong to median "
        "recruitment, and the curve is larger by exp(sigma^2 / 2).",
    )
    log_sigma_term: bool = Field(True, description="Include ln sigma in the objective.")
    bias_share: Value | None = number(
        "The share of sigma^2 / 2 to subtract. It is below 1 in years that the data say little "
        "about, whose estimates vary by less than sigma.",
        None,
        at_least=0,
        by=("year",),
    )
    weight: Value = number("Multiplies (deviation / sigma)^2 / 2.", 1, at_least=0, by=("year",))
    log_sigma_weight: Value = number("Multiplies ln sigma.", 1, at_least=0, by=("year",))
    sum_to_zero: Years | None = Field(
        None,
        description="Subtract from the deviations of these years their mean. Their density is that "
        "of the values before this, which holds the mean at 0.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.sigma, Estimate) and not self.log_sigma_term:
            raise ValueError("sigma cannot be estimated without its 'log_sigma_term'.")
        self.needs(self.bias_correction, "'bias_correction'", "bias_share")
        self.needs(self.log_sigma_term, "'log_sigma_term'", "log_sigma_weight")
        self.needs(self.correlation is None, "'correlation' left out", "sum_to_zero")
        if not set(self.sum_to_zero or ()) <= set(self.years):
            raise ValueError("'sum_to_zero' must lie among 'years'.")
        if self.unfished_level == "median" and not self.bias_correction:
            raise ValueError("without bias correction the curve is the median already.")
        return self


class Strengths(CohortSeries):
    """Year-class strengths, which multiply recruitment. Other years have strength 1."""

    start: Real = Field(1, description="Where the search starts, in every year.")
    standardise: Years | None = Field(
        None, description="Divide the strengths of these years by their mean (Haist's form)."
    )


class CapacityWalk(Series):
    """Yearly normal steps in the log of the unfished biomass to which the curve belongs."""

    has_density = True
    start: Real = Field(0, description="Where the search starts, in every year.")
    sigma: Real = Field(gt=0, description="Standard deviation of a step.")


class RecruitmentForm(Node):
    """Recruits from spawning biomass B. Steepness is R / R0 when B is a fifth of B0."""

    gamma: Value = number("Shape; 1 gives the usual curve.", 1, above=0)
    lag: Whole | None = Field(
        None,
        ge=0,
        le=50,
        description="Years from spawning to recruitment. By default, the first age.",
    )
    female_share: Value | None = number(
        "Of recruits, with two sexes; 0.5 by default.", None, above=0, below=1
    )
    added_biomass: Real = Field(
        0,
        ge=0,
        description="A small amount added to each year's B, so that an empty stock still has "
        "recruits. Equilibria and reference points leave it out.",
    )
    deviations: Deviations | None = Field(None, description="Residuals on the log scale.")
    strengths: Strengths | None = Field(None, description="Or year-class strengths.")
    capacity_walk: CapacityWalk | None = Field(None, description="A random walk in B0.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("deviations", "strengths", required=False)
        return self


class BevertonHolt(RecruitmentForm):
    """R = alpha B / (beta + B^gamma)."""

    form: Literal["beverton_holt"]
    steepness: Value = number("Steepness.", above=0.2, at_most=1)


class Ricker(RecruitmentForm):
    """R = alpha B exp(-beta B^gamma)."""

    form: Literal["ricker"]
    steepness: Value = number("Steepness.", above=0.2)


Recruitment = Annotated[BevertonHolt | Ricker, any_of(RecruitmentForm)]
