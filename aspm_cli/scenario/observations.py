"""Schema of the data that a model is fitted to."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from aspm_cli.scenario.likelihoods import Likelihood
from aspm_cli.scenario.nodes import EVERY_AXIS, Node, Real, TableFile, Whole, Years, any_of, number
from aspm_cli.scenario.stock import Timing
from aspm_cli.scenario.values import Profiled, Value


class ObservationKind(TableFile):
    """A series of data, and which fish it samples."""

    if TYPE_CHECKING:
        kind: str

    years: Years | None = Field(None, description="Read only these years.")
    fleet: str | None = Field(None, description="The fleet whose selectivity and timing it shares.")
    selectivity: Value | None = number("A selectivity of its own.", None, at_least=0, by=EVERY_AXIS)
    timing: Timing | None = Field(
        None, description="When it is made. By default, from the fish exposed to its fleet."
    )
    stocks: list[str] | None = Field(
        None,
        min_length=1,
        description="Those that it pools. By default, all that its fleet catches.",
    )
    weight: Value = number("Multiplies its log-likelihood.", 1, at_least=0, by=("year",))


class IndexKind(ObservationKind):
    """A lognormal index of abundance. Columns `year`, `index`, and `cv` or `log_sd`."""

    sd: Value | None = number(
        "The whole sd of ln index, in place of any errors in the table.",
        None,
        above=0,
        by=("year",),
        profiled=True,
    )
    extra_sd: Value | None = number(
        "Process error, added to the errors in the table.",
        None,
        at_least=0,
        by=("year",),
        profiled=True,
    )
    variance: Value | None = number("Instead of `sd`: its square.", None, above=0)
    extra_variance: Value | None = number("Instead of `extra_sd`: its square.", None, at_least=0)
    extra_adds_to: Literal["variance", "squared_cv", "sd"] = Field(
        "variance",
        description="Its square is added to the variance of ln index or to the squared CV, or it "
        "is added to the sd.",
    )
    cv_as_log_sd: bool = Field(
        False, description="Take a `cv` as the sd of ln index, rather than sqrt(ln(1 + cv^2))."
    )
    predicts: Literal["median", "mean"] = Field(
        "median", description="The model's value is this of the lognormal."
    )
    log_sd_term: bool = Field(True, description="Include ln sd in the objective.")

    @model_validator(mode="after")
    def _check_errors(self) -> Self:
        self.one_of("sd", "variance", "extra_sd", "extra_variance", required=False)
        self.needs(self.given("extra_sd"), "'extra_sd'", "extra_adds_to")
        self.needs(
            self.uses_table_errors, "errors from the table, which 'sd' replaces", "cv_as_log_sd"
        )
        return self

    @property
    def uses_table_errors(self) -> bool:
        return self.sd is None and self.variance is None


class Index(IndexKind):
    """An index proportional to the selected biomass or numbers."""

    kind: Literal["index"]
    q: Value = number("Catchability.", "profiled", above=0, by=("year",), profiled=True)
    q_average: Literal["weighted", "plain", "raised"] = Field(
        "weighted",
        description="A profiled ln q weights years by their precision, or equally. `raised` is "
        "`weighted` plus half the harmonic mean of the variances.",
    )
    exact: bool = Field(
        False,
        description="For a production model with process error: the index has no error at all.",
    )
    measures: Literal["biomass", "numbers"] = Field("biomass", description="What it counts.")
    mature: bool = Field(False, description="Count only mature fish, by maturity at age.")
    mean_weight_of: str | None = Field(
        None, description="Give each age the mean weight that it has in this fleet's catch."
    )
    body_weight: Value | None = number(
        "Or these weights at age. By default those of its fleet, or else of the stock.",
        None,
        at_least=0,
        by=("year", "sex", "age", "stock"),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.needs(
            self.measures == "biomass", "'measures: biomass'", "mean_weight_of", "body_weight"
        )
        self.one_of("mean_weight_of", "body_weight", required=False)
        self.needs(
            not self.exact,
            "'exact: false'",
            "sd",
            "variance",
            "extra_sd",
            "extra_variance",
            "predicts",
            "log_sd_term",
            "weight",
            "timing",
        )
        if self.exact and isinstance(self.q, Profiled):
            raise ValueError("an exact index cannot profile its q. Give 'q' a 'start'.")
        return self

    @property
    def uses_table_errors(self) -> bool:
        return super().uses_table_errors and not self.exact


class TwoZoneIndex(IndexKind):
    """A fleet's catch rate of two stocks together. One zone holds only the `lone_stock`; a mixed
    zone holds the rest of it and all of the other. The two catches show where the effort went."""

    kind: Literal["two_zone_index"]
    lone_stock: str = Field(description="The stock that has a zone to itself.")
    q_alone: Value = number("Its catchability in that zone.", above=0)
    q_mixed: Value = number("Its catchability in the mixed zone.", above=0)
    q_other: Value = number("Catchability of the other stock.", above=0)
    mixed_share: Value = number("Share of the lone stock in the mixed zone.", at_least=0, below=1)


class Bins(Node):
    """The classes that are fitted. By default, those of the table."""

    first: Real | None = Field(None, description="Label of the first class.")
    last: Real | None = Field(None, description="Label of the last class.")
    below: Literal["pool", "drop"] = Field("pool", description="Fish below the first class.")
    above: Literal["pool", "drop"] = Field("pool", description="Fish above the last class.")


class AgeBins(Bins):
    """The age classes that are fitted. By default, each age of the table."""

    starts: list[Whole] | None = Field(
        None,
        min_length=2,
        description="Instead of `first` and `last`: the first age of each class.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.needs(self.starts is None, "classes of one age each", "first", "last")
        if self.starts and self.starts != sorted(set(self.starts)):
            raise ValueError("'starts' must rise.")
        return self


class LengthBins(Bins):
    """The length classes that are fitted. By default, those of the table."""

    labels: Literal["centre", "lower_edge"] = Field(description="What the table's lengths mark.")
    width: Real | None = Field(None, gt=0, description="Pool the table's classes to this width.")


class AgeingError(Node):
    """The chance that a fish of each age is read as each age."""

    cv: Value | None = number("Normal errors with this CV.", None, above=0, by=("year", "age"))
    sd: Value | None = number("Or with this standard deviation.", None, above=0, by=("year", "age"))
    matrix: TableFile | None = Field(
        None, description="Or a table with columns `age`, `read_age` and `probability`."
    )
    mean: Value | None = number(
        "The mean of the normal errors' readings. By default, the true age.",
        None,
        by=("year", "age"),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("cv", "sd", "matrix")
        self.needs(self.matrix is None, "'cv' or 'sd'", "mean")
        return self


class Compression(Node):
    """Changes made alike to the observed and predicted proportions of each sample, in this order.
    The tails of a sex are left alone unless it has fish in two or more classes."""

    unsexed_classes: Whole = Field(
        0, ge=0, description="In a joint sample, males of this many first classes count as females."
    )
    tails: Real | None = Field(
        None,
        ge=0,
        lt=1,
        description="From each end of each sex, pool classes inwards while their observed share "
        "is at most this. 0 pools the empty ones.",
    )
    last_classes: Whole = Field(
        0, ge=0, description="Pool at least this many last classes into the one before them."
    )
    constant: Real = Field(
        0, ge=0, description="Added to each class that is left, before scaling to a sum of 1 again."
    )


class CompositionKind(ObservationKind):
    """Counts or proportions by class."""

    likelihood: Likelihood = Field(
        ("multinomial"), validate_default=True, description="Likelihood."
    )  # type: ignore[assignment]
    sample_size: Value | None = number(
        "Effective sample size. By default the table's, or else its number of fish.",
        None,
        above=0,
        by=("year",),
    )
    sample_size_multiplier: Real = Field(1, gt=0, description="Multiplies every sample size.")
    least_sample_size: Real = Field(
        0, ge=0, description="After multiplying, smaller sample sizes are raised to this."
    )
    compression: Compression | None = Field(None, description="Pools sparse classes.")
    with_fleets: list[str] = Field([], description="More fleets whose catch is in the sample.")
    pool_by: Literal["catch", "abundance"] = Field(
        "catch",
        description=(
            "A fleet's sample mixes stocks and fleets by the catch, or by the numbers selected."
        ),
    )

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        uses = self.likelihood.uses_sample_size
        self.needs(
            uses,
            "a likelihood that uses it",
            "sample_size",
            "sample_size_multiplier",
            "least_sample_size",
        )
        self.needs(uses, "a likelihood of counts", "compression")
        return self


class FrequencyKind(CompositionKind):
    sexes: Literal["joint", "separate"] = Field(
        "joint", description="A sexed sample sums to 1 over both sexes, or within each."
    )


class LengthComposition(FrequencyKind):
    """Length frequencies."""

    kind: Literal["length_composition"]
    bins: LengthBins = Field(description="Length classes.")


class AgeComposition(FrequencyKind):
    """Age frequencies."""

    kind: Literal["age_composition"]
    bins: AgeBins = Field({}, validate_default=True, description=("Age classes."))  # type: ignore[assignment]
    ageing_error: AgeingError | None = Field(None, description="By default ages are read exactly.")


class SampledLengths(Node):
    """What the lengths in an age-at-length table mean."""

    labels: Literal["centre", "lower_edge", "exact"] = Field(
        description="A class, or the fish's own length."
    )
    width: Real | None = Field(None, gt=0, description="Width of a class.")
    from_stock: bool = Field(
        False,
        description="Each class is made of the stock's own, whose first and last take in the "
        "tails. That is always so if selectivity is by length.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.width is None) != (self.labels == "exact"):
            raise ValueError("give a 'width' for length classes, and none for exact lengths.")
        self.needs(self.labels != "exact", "length classes", "from_stock")
        return self


class AgeAtLength(CompositionKind):
    """Ages conditional on length. Columns `year`, `length`, `age`, `count`, and perhaps `sex`."""

    kind: Literal["age_at_length"]
    lengths: SampledLengths = Field(description="What its lengths mean.")
    sexes: Literal["joint", "separate"] = Field(
        "separate", description="A sexed sample sums to 1 over both sexes, or within each."
    )
    bins: AgeBins = Field({}, validate_default=True, description=("Age classes."))  # type: ignore[assignment]
    ageing_error: AgeingError | None = Field(None, description="By default ages are read exactly.")


class MeanSizeKind(ObservationKind):
    """Mean sizes of the selected fish, worked out over the stock's length classes."""

    measures: Literal["length", "weight"] = Field(description="What is averaged.")
    log_sd_term: bool = Field(True, description="Include ln se in the objective.")


class MeanSize(MeanSizeKind):
    """Mean length or weight. Columns `year`, `mean`, `cv`, and perhaps `sex`. With se = cv times
    the observed mean and z = (observed - predicted) / se, each adds z^2 / 2 + ln se."""

    kind: Literal["mean_size"]
    degrees_of_freedom: Real | None = Field(
        None, gt=0, description="d, for Student's t: (d + 1) ln(1 + z^2 / d) / 2 replaces z^2 / 2."
    )


class MeanSizeAtAge(MeanSizeKind):
    """Mean length or weight by the age that is read. Columns `year`, `age`, `mean`, `sample_size`,
    and perhaps `sex`. With se the predicted sd of sizes over the root of the sample size, each adds
    ((observed - predicted) / se)^2 / 2 + ln se."""

    kind: Literal["mean_size_at_age"]
    bins: AgeBins = Field({}, validate_default=True, description="Age classes.")  # type: ignore[assignment]
    ageing_error: AgeingError | None = Field(None, description="By default ages are read exactly.")
    sample_size_multiplier: Real = Field(1, gt=0, description="Multiplies every sample size.")


Observation = Annotated[ObservationKind, any_of(ObservationKind, "kind")]
