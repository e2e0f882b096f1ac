"""Schema of the file for `aspm discards`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.prepare.job import JobFile
from aspm_cli.prepare.periods import Period
from aspm_cli.prepare.records import WeighedFile
from aspm_cli.scenario.nodes import Node, Real, Whole

Multiplier = Annotated[Real, Field(ge=1)]


class Trips(Node):
    """How observer records become trips, and which trips count."""

    gap_days: Whole = Field(
        3,
        ge=1,
        le=366,
        description="A vessel's record starts a new trip if its date is this many days or more "
        "after the one before. Not for a table with a `trip` column.",
    )
    min_landing_kg: Real = Field(50, gt=0, description="Trips that landed less are left out.")
    warn_below: Whole = Field(5, ge=0, description="Warn of a multiplier from fewer trips.")


class Bootstrap(Node):
    """Percentile intervals, from resampling the trips of each fleet and period."""

    draws: Whole = Field(2000, ge=100, le=1_000_000, description="Number of resamples.")
    level: Real = Field(0.95, gt=0, lt=1, description="Coverage of the intervals.")


class LandingsFile(WeighedFile):
    """Columns `landings`; `date`, or `year` and perhaps `month` or `period`; perhaps `fleet`."""

    otherwise: Multiplier | None = Field(
        None, description="The multiplier outside every period. Needed if any landings are."
    )
    across_periods: Literal["refuse", "by_days"] = Field(
        "refuse",
        description="For a year or month in which the period changes: `by_days` shares its "
        "landings as if they were the same every day.",
    )


class DiscardsFile(JobFile):
    """A file for `aspm discards`."""

    seed: Whole | None = Field(None, ge=0, description="Seed, unless `--seed` is given.")
    observers: WeighedFile = Field(
        description="Columns `date`, `vessel`, `landed`, `discarded`; perhaps `fleet` and `trip`."
    )
    trips: Trips = Field({}, validate_default=True, description="The trip rule.")  # type: ignore[assignment]
    periods: dict[str, Period] = Field(
        {}, description="Periods by name, each with its own multipliers. By default, each year."
    )
    estimator: Literal["ratio_of_sums", "mean_of_ratios"] = Field(
        "ratio_of_sums", description="The one that is applied. Both are reported."
    )
    assumed: dict[str, dict[str, Multiplier]] = Field(
        {}, description="Multipliers to apply in place of estimates: `{FLEET: {PERIOD: 1.05}}`."
    )
    bootstrap: Bootstrap = Field({}, validate_default=True, description="The intervals.")  # type: ignore[assignment]
    landings: LandingsFile | None = Field(None, description="Landings to turn into catches.")
    totals: WeighedFile | None = Field(
        None,
        description="Columns `year` and `landings`. Each year's total is shared out in the "
        "proportions of `landings`, which may then be logbook weights.",
    )
    catch_unit: Literal["kg", "t", "kt"] = Field("t", description="Of the catch table.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.needs(self.landings is not None, "'landings'", "totals", "catch_unit")
        return self
