"""Schema of the likelihoods for compositions: observed proportions p, and predicted ones e."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario.nodes import Node, Real, any_of, number
from aspm_cli.scenario.values import Value


class LikelihoodForm(Node):
    """One that needs no settings can be given by name alone: `likelihood: multinomial`."""

    uses_sample_size: ClassVar[bool] = True
    floor: Real = Field(
        1e-11,
        gt=0,
        lt=0.1,
        description="Predicted proportions below this are bent to stay above 0.",
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"form": data} if isinstance(data, str) else data


class Multinomial(LikelihoodForm):
    """-n sum p ln e, for a sample of n fish."""

    form: Literal["multinomial"]
    constant: Literal["full", "none", "perfect_fit"] = Field(
        "full", description="Add the factorials, nothing, or what makes a perfect fit score 0."
    )
    rescale_observed: bool = Field(
        True, description="`false` takes proportions as given, even if they do not sum to 1."
    )


class DirichletMultinomial(LikelihoodForm):
    """A multinomial with more variance, whose effective sample size is estimated."""

    form: Literal["dirichlet_multinomial"]
    theta: Value | None = number("The Dirichlet's parameters sum to theta n.", None, above=0)
    concentration: Value | None = number("Instead of `theta`: they sum to this.", None, above=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("theta", "concentration")
        return self


class LognormalProportions(LikelihoodForm):
    """ln p is normal about ln e with variance sigma^2 / w. Empty cells are left out."""

    uses_sample_size = False
    form: Literal["lognormal"]
    weighting: Literal["none", "observed", "predicted"] = Field(
        "none", description="w is 1, p or e."
    )
    sigma: Value = number("One for the whole series.", "profiled", above=0, profiled=True)


class SquareRoot(LikelihoodForm):
    """sqrt(p) is normal about sqrt(e + floor) with variance sigma^2. Empty cells count."""

    uses_sample_size = False
    form: Literal["square_root"]
    floor: Real = Field(1e-12, gt=0, lt=0.1, description="Added to predicted proportions.")
    sigma: Value = number("One for the whole series.", "profiled", above=0, profiled=True)


Likelihood = Annotated[LikelihoodForm, any_of(LikelihoodForm)]
