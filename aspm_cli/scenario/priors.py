"""Schema of priors. Each is a density on the scale where its parameter is declared."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario.nodes import Node, Real, any_of


class PriorForm(Node):
    """A prior. One that takes no settings can be given by name alone: `prior: log_uniform`."""

    needs_positive: ClassVar[bool] = False
    weight: Real = Field(1, gt=0, description="Multiplies what it adds to the objective.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"form": data} if isinstance(data, str) else data


class Uniform(PriorForm):
    """Flat between the parameter's bounds. It adds nothing to the objective."""

    form: Literal["uniform"]


class LogUniform(PriorForm):
    """Flat in ln x. It adds ln x."""

    form: Literal["log_uniform"]
    needs_positive = True


class Normal(PriorForm):
    """Adds ((x - mean) / sd)^2 / 2."""

    form: Literal["normal"]
    mean: Real = Field(description="Mean.")
    sd: Real | None = Field(None, gt=0, description="Standard deviation.")
    cv: Real | None = Field(None, gt=0, description="Instead of `sd`: sd / mean.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("sd", "cv")
        self.needs(self.mean != 0, "a mean other than 0", "cv")
        return self


class Lognormal(PriorForm):
    """Adds ln x + ((ln x - log_mean) / log_sd)^2 / 2."""

    form: Literal["lognormal"]
    needs_positive = True
    mean: Real | None = Field(None, gt=0, description="Mean of x.")
    median: Real | None = Field(None, gt=0, description="Instead of `mean`: median of x.")
    log_mean: Real | None = Field(None, description="Instead of `mean`: mean of ln x.")
    cv: Real | None = Field(None, gt=0, description="Coefficient of variation of x.")
    log_sd: Real | None = Field(None, gt=0, description="Instead of `cv`: sd of ln x.")
    log_term: bool = Field(
        True,
        description="`false` leaves out ln x: the mode then lies at `median`, and draws above it.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("mean", "median", "log_mean")
        self.one_of("cv", "log_sd")
        return self


class FlatNormal(PriorForm):
    """A normal with a flattened top. It adds |(x - mean) / sd|^power / 2."""

    form: Literal["flat_normal"]
    mean: Real = Field(description="Centre.")
    sd: Real = Field(gt=0, description="Distance from the centre at which it adds 1/2.")
    power: Real = Field(6, ge=2, description="2 is the normal; more is flatter.")


class Gamma(PriorForm):
    """Adds rate x - (shape - 1) ln x."""

    form: Literal["gamma"]
    shape: Real = Field(gt=0, description="Shape.")
    rate: Real = Field(gt=0, description="Rate.")
    normalised: bool = Field(False, description="Add ln Gamma(shape) - shape ln rate too.")
    needs_positive = True


class InverseGamma(PriorForm):
    """1 / x is gamma with this shape, and a rate of `scale`. Adds (shape + 1) ln x + scale / x."""

    form: Literal["inverse_gamma"]
    shape: Real = Field(gt=0, description="Shape.")
    scale: Real = Field(gt=0, description="Scale.")
    needs_positive = True


class BoundedPrior(PriorForm):
    """A density between two ends. `margin`, m, keeps it finite on them."""

    lower: Real = Field(description="Lower end.")
    upper: Real = Field(description="Upper end.")
    margin: Real = Field(0, ge=0, description="Moves each end outwards.")

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        if self.upper <= self.lower:
            raise ValueError("'upper' must be above 'lower'.")
        return self


class SymmetricBeta(BoundedPrior):
    """Adds -power ln(4 (x - lower + m) (upper - x + m) / (upper - lower)^2)."""

    form: Literal["symmetric_beta"]
    power: Real = Field(ge=0, description="Near 0 it is flat except close to the ends.")


class Beta(BoundedPrior):
    """With u = (mean - lower) / (upper - lower) and t = (mean - lower) (upper - mean) / sd^2 - 1,
    adds (1 - t u) ln(x - lower + m) + (1 - t (1 - u)) ln(upper - x + m), less that at the mean."""

    form: Literal["beta"]
    mean: Real = Field(description="Mean.")
    sd: Real = Field(gt=0, description="Standard deviation.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.mean - self.lower) * (self.upper - self.mean) <= self.sd**2:
            raise ValueError("no beta between these ends has this 'mean' and 'sd'. Lower the sd.")
        return self


Prior = Annotated[PriorForm, any_of(PriorForm)]
