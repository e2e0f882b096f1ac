"""Schema of a model number: fixed, estimated, tied, or varying by sex, year, age and so on."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, ValidationInfo, model_validator

from aspm_cli.scenario.errors import suggest, year_ranges
from aspm_cli.scenario.nodes import Node, Real, TableFile, Whole, Years, choose
from aspm_cli.scenario.priors import Prior

TABLE_KEYS = ("by_age", "by_length", "by_year")
# The field in which a series keeps its single years. It appears in no path.
SINGLE_YEARS = "single_years"


class ValueNode(Node):
    """Anything that can stand where the model takes a number."""

    # The keys by which a mapping is known to be of this kind, and what it then varies by.
    marks: ClassVar[tuple[str, ...]] = ()
    axis: ClassVar[str | None] = None

    @property
    def varies_by(self) -> str | None:
        return self.axis


class CurveForm(ValueNode):
    """A function of age or length."""

    by: Literal["age", "length"] = Field("age", description="What the curve is a function of.")

    @property
    def varies_by(self) -> str | None:
        return self.by


def _kind(data: dict[str, Any]) -> type[Node] | None:
    return next((kind for kind in KINDS if any(key in data for key in kind.marks)), None)


def kind_of_mapping(data: dict[str, Any]) -> str | None:
    """What a mapping says that it is, if it says. Mappings of different kinds are not merged."""
    for key in ("form", "kind"):
        if key in data:
            return str(data[key])
    kind = _kind(data)
    return kind.__name__ if kind and kind not in (EachYear, FromFile) else None


def _value(data: Any, info: ValidationInfo) -> Node:
    if type(data) in (int, float):
        return Fixed.model_validate({"value": data})
    if data == "profiled":
        data = {"profiled": True}
    if not isinstance(data, dict):
        raise ValueError(f"expected a number, or a mapping such as {{start: 0.2}}, not {data!r}.")
    kind = choose(CurveForm, data) if "form" in data else _kind(data)
    if kind is None:
        marks = ["form", *(mark for each in KINDS for mark in each.marks)]
        strange = [key for key in data if key not in Estimate.model_fields]
        if strange:
            raise ValueError(f"unknown key '{strange[0]}'. {suggest(strange[0], marks)}")
        raise ValueError("to estimate this, give it a 'start'; to fix it, give a plain number.")
    return kind.model_validate(data, context=info.context)


Value = Annotated[ValueNode, PlainValidator(_value)]


def _bounds(data: Any) -> tuple[float, float]:
    if isinstance(data, list) and len(data) == 2:
        low, high = (
            sign * math.inf if x is None else x for sign, x in zip((-1, 1), data, strict=True)
        )
        if {type(low), type(high)} <= {int, float} and low < high:
            return float(low), float(high)
    raise ValueError("expected [lower, upper] with lower below upper; null means no bound.")


Bounds = Annotated[tuple[float, float], PlainValidator(_bounds)]


class Fixed(ValueNode):
    """A plain number."""

    value: float


class Searchable(ValueNode):
    """The settings of a parameter that the fit searches for."""

    bounds: Bounds | None = Field(
        None, description="`[lower, upper]`. By default, the range that the key allows."
    )
    prior: Prior | None = Field(None, description="A prior, added to the objective.")
    phase: Whole = Field(
        1, ge=1, le=100, description="The parameter is held at its start until this phase."
    )
    scale: Literal["log", "linear", "square"] | None = Field(
        None, description="Scale of the search. By default `log` if the lower bound is positive."
    )
    random: bool = Field(
        False, description="A random effect, which the fit integrates out. It takes no bounds."
    )
    estimate: bool = Field(
        True, description="`false` holds it at its start, and keeps its prior in the objective."
    )


class Estimate(Searchable):
    """A parameter to estimate."""

    marks = ("start",)
    start: Real = Field(description="Where the search starts.")


class Profiled(ValueNode):
    """Solved inside the objective, and not counted as a parameter. Short form: `profiled`."""

    marks = ("profiled",)
    profiled: Literal[True] = Field(description="`true`.")
    bounds: Bounds | None = Field(None, description="The solution is held within these.")
    prior: Prior | None = Field(
        None, description="For a catchability: `uniform`, `log_uniform` or `lognormal`."
    )


class Tie(ValueNode):
    """A number or a whole curve made from another: source * times / over + plus - minus."""

    marks = ("same_as", "mean_of", "base", "exp")
    same_as: str | None = Field(None, description="Path of the source.")
    mean_of: list[str] | None = Field(None, min_length=1, description="Or paths to average.")
    base: Value | None = Field(None, description="Or the source itself.")
    exp: Value | None = Field(
        None, description="Or its logarithm, to which bounds and priors then belong."
    )
    weights: list[Annotated[Real, Field(gt=0)]] | None = Field(
        None, description="Weights for `mean_of`; equal by default."
    )
    times: Value | None = Field(None, description="Multiplier.")
    over: Value | None = Field(None, description="Divisor.")
    plus: Value | None = Field(None, description="Added after multiplying.")
    minus: Value | None = Field(None, description="Subtracted after multiplying.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of(*self.marks)
        if self.weights and len(self.weights) != len(self.mean_of or ()):
            raise ValueError("give one weight for each path in 'mean_of'.")
        return self

    @property
    def sources(self) -> list[str]:
        return self.mean_of or ([self.same_as] if self.same_as else [])

    @property
    def is_copy(self) -> bool:
        return bool(self.same_as) and not (self.times or self.over or self.plus or self.minus)


class Product(ValueNode):
    """Values multiplied together. Some may be by age and others by length."""

    marks = ("product",)
    product: dict[str, Value] = Field(min_length=1, description="The factors, by any names.")


class BySex(ValueNode):
    """One value for each sex."""

    marks = ("female", "male")
    axis = "sex"
    female: Value = Field(description="For females.")
    male: Value = Field(description="For males.")


class ByStock(ValueNode):
    """One value for each stock that a fleet or an observation meets."""

    marks = ("by_stock",)
    axis = "stock"
    by_stock: dict[str, Value] = Field(min_length=1, description="Values by the stock's name.")


def _sorted_by_label(table: dict[str, Any]) -> dict[str, Any]:
    try:
        labels = {key: float(key) for key in table}
    except ValueError:
        raise ValueError("every key of this table must be a number, as in {1: 0.4}.") from None
    if len(set(labels.values())) < len(labels) or not all(map(math.isfinite, labels.values())):
        raise ValueError("the keys of this table must be different, finite numbers.")
    return {key: table[key] for key in sorted(table, key=labels.__getitem__)}


Knots = Annotated[dict[str, Value], Field(min_length=1), AfterValidator(_sorted_by_label)]
Beyond = Literal["constant", "zero", "exponential", "declining"]


class ByYear(ValueNode):
    """Periods. Each value holds from its year until the next one listed."""

    marks = ("by_year",)
    axis = "year"
    by_year: Knots = Field(description="Values, or whole curves, by the year in which each starts.")
    between: Literal["step", "linear"] = Field(
        "step", description="`linear` changes evenly from each listed year to the next."
    )


class KnotTable(ValueNode):
    between: Literal["linear", "step"] | None = Field(
        None, description="How to fill gaps in the table. A gap is an error without it."
    )
    below: Beyond | None = Field(
        None,
        description="Values below the first label; needed if there are any. `exponential` goes on "
        "at the rate of the nearest unit step; `declining` does so but never rises outwards.",
    )
    above: Beyond = Field("constant", description="Values above the last label.")
    peak_at_one: bool = Field(
        False,
        description="The largest entry is 1, whichever the fit finds that to be. Estimate each "
        "with an upper bound of 1, and start one there. It is not counted as a parameter.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        knots = list(self.knots.values())
        free = [
            each
            for each in knots
            if isinstance(each, Estimate) and each.bounds and each.bounds[1] == 1
        ]
        if self.peak_at_one and (len(free) < len(knots) or all(each.start < 1 for each in free)):
            raise ValueError(
                "'peak_at_one' needs every entry estimated with an upper bound of 1, and one "
                "that starts at 1."
            )
        return self

    @property
    def knots(self) -> dict[str, ValueNode]:
        return getattr(self, self.marks[0])


class ByAge(KnotTable):
    """A table by age."""

    marks = ("by_age",)
    axis = "age"
    by_age: Knots = Field(description="Values by age.")


class ByLength(KnotTable):
    """A table by length."""

    marks = ("by_length",)
    axis = "length"
    by_length: Knots = Field(description="Values by length.")


class Series(Searchable):
    """One parameter for each year. A year used as a key overrides that year: `1990: 0.5`."""

    has_density: ClassVar[bool] = False  # whether it adds a term of its own to the objective
    years: Years = Field(description="The years that have a parameter.")
    start: Real = Field(description="Where the search starts, in every year.")
    single_years: dict[str, Value] = Field(default_factory=dict)

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if SINGLE_YEARS in data:
            raise ValueError(f"unknown key '{SINGLE_YEARS}'. Use a year as the key.")
        named = {key: item for key, item in data.items() if not key.isdecimal()}
        return {**named, SINGLE_YEARS: {key: data[key] for key in data if key not in named}}

    @model_validator(mode="after")
    def _fill_years(self) -> Self:
        if self.has_density and self.prior:
            raise ValueError("this series has a density of its own, so remove its 'prior'.")
        given = {int(key): item for key, item in self.single_years.items()}
        if outside := set(given) - set(self.years):
            raise ValueError(f"{year_ranges(outside)} is not among 'years'. Add it there.")
        if any(not isinstance(item, Fixed | Estimate | Tie) for item in given.values()):
            raise ValueError("a single year takes a number, an estimate or a tie.")
        shared = {key: getattr(self, key) for key in Estimate.model_fields if key != "prior"}
        self.single_years.clear()
        for year in self.years:
            own = given.get(year)
            if own is None or isinstance(own, Estimate):
                changed = {key: getattr(own, key) for key in own.model_fields_set} if own else {}
                own = Estimate.model_construct(**{**shared, **changed})
            self.single_years[str(year)] = own
        return self


class EachYear(Series):
    """One parameter for each year. A year used as a key overrides that year: `1990: 0.5`."""

    marks = ("years",)
    axis = "year"
    otherwise: Value | None = Field(None, description="The value in all other years.")
    accumulate: bool = Field(
        False, description="The value is the sum of the parameters so far, as in a random walk."
    )
    keep_last: bool = Field(False, description="Later years keep the value of the last.")


class FromFile(ValueNode, TableFile):
    """Fixed values from a table with a `value` column and any of `year`, `sex`, `age`, `length`."""

    marks = ("file",)


KINDS: tuple[type[ValueNode], ...] = (
    Profiled,
    Tie,
    Product,
    BySex,
    ByStock,
    ByYear,
    ByAge,
    ByLength,
    FromFile,
    EachYear,
    Estimate,
)
