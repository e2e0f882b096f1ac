"""Schema of the file for `aspm r-prior`."""

from typing import Any, Literal

from pydantic import Field

from aspm_cli.prepare.job import JobFile
from aspm_cli.scenario import curves, limits  # noqa: F401  (importing it registers each curve)
from aspm_cli.scenario.biology import Growth, LengthWeight
from aspm_cli.scenario.nodes import Node, Real, Whole, number
from aspm_cli.scenario.values import Value


class Uncertain(Node):
    """A lognormal quantity. A plain number is known exactly."""

    mean: Real = Field(gt=0, description="Its mean.")
    cv: Real = Field(ge=0, le=1, description="Its coefficient of variation.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"mean": data, "cv": 0}


class RPriorFile(JobFile):
    """A file for `aspm r-prior`."""

    max_age: Whole = Field(ge=2, le=limits.AGES, description="Ages run from 1 to this.")
    growth: Growth = Field(description="Mean length at age, as in a scenario.")
    weight: LengthWeight = Field(description="Weight at the mean length: `{form: power, a, b}`.")
    maturity: Value = number(
        "Share mature: a curve by age, or by length at the mean length.",
        at_least=0,
        at_most=1,
        by=("age", "length"),
    )
    natural_mortality: Uncertain = Field(description="M, per year.")
    steepness: Uncertain = Field(
        description="Of a Beverton-Holt curve. Values of 1 or more are left out."
    )
    survival: Literal["from_age_1", "from_age_0", "one_year"] = Field(
        "from_age_1",
        description="Survival to age a in spawners per recruit: exp(-M (a - 1)), as in the matrix; "
        "exp(-M a); or exp(-M) at every age below the last.",
    )
    plus_group: Literal["both", "spawners_only", "none"] = Field(
        "both",
        description="Where the last age holds all older fish: in the matrix and in spawners per "
        "recruit, in spawners per recruit only, or nowhere.",
    )
