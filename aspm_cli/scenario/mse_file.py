"""Schema of a test of management procedures."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario import limits
from aspm_cli.scenario.advice import ControlRule, FutureRecruitment
from aspm_cli.scenario.nodes import Node, Real, Whole, Years, any_of


class OperatingModel(Node):
    """One account of the stock. A bare path is short for `{run: PATH}`."""

    run: str = Field(description="A run directory, or a scenario to fit first.")
    weight: Real = Field(1, gt=0, description="Its weight in the overall results.")
    parameters: Literal["mode", "normal", "posterior"] | None = Field(
        None, description="By default the posterior if the run has one, and else the mode."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"run": data} if isinstance(data, str) else data


class FutureIndex(Node):
    """The index that procedures see: its real past, then one simulated value a year."""

    observation: str | None = Field(None, description="Its name, if a model has several indices.")
    log_sd: Real | None = Field(
        None, ge=0, description="Its error. By default the root mean square of that in each fit."
    )
    correlation: Real = Field(0, gt=-1, lt=1, description="Of the errors of successive years.")


class ProcedureForm(Node):
    """Sets each year's total catch from what was known the year before."""

    max_increase: Real | None = Field(None, ge=0, description="Largest yearly rise, as a share.")
    max_decrease: Real | None = Field(
        None, ge=0, le=1, description="Largest yearly fall, as a share."
    )
    min_catch: Real = Field(0, ge=0, description="Smallest catch, whatever the other limits say.")
    max_catch: Real | None = Field(None, gt=0, description="Largest catch, likewise.")

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.max_catch is not None and self.max_catch < self.min_catch:
            raise ValueError("'max_catch' must be at least 'min_catch'.")
        return self


class ConstantCatch(ProcedureForm):
    """The same catch every year."""

    form: Literal["constant"]
    catch: Real = Field(ge=0, description="That catch.")


class IndexSlope(ProcedureForm):
    """Last year's catch times 1 + gain (slope - target_slope), by the trend of ln index."""

    form: Literal["index_slope"]
    years: Whole = Field(5, ge=2, description="The number of recent index values in the trend.")
    gain: Real = Field(1, gt=0, description="How strongly the catch follows the trend.")
    target_slope: Real = Field(0, description="The yearly trend at which the catch stays the same.")


class IndexTarget(ProcedureForm):
    """catch (r - closure) / (1 - closure), where r is the recent mean index over its target."""

    form: Literal["index_target"]
    catch: Real = Field(gt=0, description="The catch when the index is at its target.")
    target_years: Years = Field(description="The target is the mean index of these past years,")
    target_multiple: Real = Field(1, gt=0, description="times this.")
    years: Whole = Field(3, ge=1, description="The number of recent index values in the mean.")
    closure: Real = Field(0.2, ge=0, lt=1, description="The r at which fishing stops.")


class StatusRule(ProcedureForm):
    """A control rule on an estimate d of depletion: catch (d / target) times the rule's share."""

    form: Literal["status_rule"]
    rule: ControlRule = Field(
        description="Such as `20:35:48`. With several stocks, the lowest counts."
    )
    catch: Real = Field(
        gt=0, description="The catch when the stock seems to be at the rule's target."
    )
    log_sd: Real = Field(
        ge=0, description="Error of the estimate, which is unbiased in the median."
    )


class MseFile(Node):
    """A file for `aspm mse`."""

    format: Literal[1] = Field(1, description="Version of the format.")
    name: str | None = Field(None, description="By default, the name of the file.")
    seed: Whole | None = Field(None, ge=0, description="Unless `--seed` is given.")
    operating_models: dict[str, OperatingModel] = Field(min_length=1, description="By name.")
    procedures: dict[str, Annotated[ProcedureForm, any_of(ProcedureForm)]] = Field(
        min_length=1, description="By name."
    )
    years: Whole = Field(20, ge=1, le=limits.YEARS, description="Years to simulate.")
    replicates: Whole = Field(500, ge=1, le=100_000, description="Futures of each operating model.")
    recruitment: FutureRecruitment | None = Field(
        None, description="By default, as each model's own projections from draws have it."
    )
    index: FutureIndex = Field({}, validate_default=True, description="The simulated index.")  # type: ignore[assignment]
    implementation_log_sd: Real = Field(
        0, ge=0, description="Error of the catch about that set, with mean 0."
    )
    last_catch: Real | None = Field(
        None,
        ge=0,
        description="The catch that the first change is from. By default, the last year's.",
    )
    limit: Real = Field(0.2, gt=0, lt=1, description="Risk is the chance of depletion below this.")
