"""Schema of the file for `aspm cpue`."""

import itertools
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from aspm_cli.prepare.discards_file import Multiplier
from aspm_cli.prepare.job import JobFile
from aspm_cli.prepare.periods import Period
from aspm_cli.prepare.records import RecordFile
from aspm_cli.scenario import limits
from aspm_cli.scenario.nodes import Node, Real, Span, Whole, Years


class CovariateBins(Node):
    """Classes of a number. Each includes its lower edge, and the last its upper edge too.
    Records outside them are left out. A bare list is short for `{edges: [...]}`."""

    edges: list[Real] | None = Field(
        None, min_length=3, max_length=limits.BINS, description="Every edge, rising."
    )
    min: Real | None = Field(None, description="Instead of `edges`: the lowest edge.")
    max: Real | None = Field(None, description="The highest edge.")
    width: Real | None = Field(None, gt=0, description="Width of each class.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"edges": data} if isinstance(data, list) else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("edges", "width")
        self.needs(self.edges is None, "'width'", "min", "max")
        if self.width:
            if self.min is None or self.max is None:
                raise ValueError("give 'min' and 'max' with 'width'.")
            count = (self.max - self.min) / self.width
            if not 1.5 < count < limits.BINS or abs(count - round(count)) > 1e-6:
                raise ValueError(f"'max' must be 2 to {limits.BINS - 1} whole widths above 'min'.")
        elif self.edges != sorted(set(self.edges or ())):
            raise ValueError("the edges must rise.")
        return self

    @property
    def boundaries(self) -> np.ndarray:
        if self.min is None or self.max is None or self.width is None:
            return np.array(self.edges)
        count = round((self.max - self.min) / self.width)
        return np.linspace(self.min, self.max, count + 1).round(10)


class Keep(Node):
    """The values of a column for which records are kept. A bare list is short for `values`."""

    min: Real | None = Field(None, description="The smallest that is kept.")
    max: Real | None = Field(None, description="The largest that is kept.")
    values: list[str] | None = Field(None, min_length=1, description="Or the labels to keep.")
    without: list[str] | None = Field(None, min_length=1, description="Or the labels to leave out.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"values": data} if isinstance(data, list) else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        ranged = self.min is not None or self.max is not None
        if ranged + bool(self.values) + bool(self.without) != 1:
            raise ValueError("give one of: 'min' and 'max' (or either), 'values', 'without'.")
        return self


def _links(data: Any) -> Any:
    if data == "all" or (type(data) is int and data > 0):
        return data
    if isinstance(data, dict) and all(each and isinstance(each, list) for each in data.values()):
        return {year: [str(name) for name in names] for year, names in data.items()}
    raise ValueError("expected 'all', a number of vessels, or lists such as {2007: [V01, V02]}.")


class Vessels(Node):
    """Which vessels have an effect of their own, and for how long each effect holds."""

    min_years: Whole = Field(1, ge=1, description="Years in which it must have fished, in a block.")
    min_records: Whole = Field(1, ge=1, description="Records that it must have, in a block.")
    others: Literal["drop", "pool"] = Field(
        "drop", description="Leave other vessels out, or give them one effect in each block."
    )
    blocks: list[Span] | None = Field(
        None, min_length=2, description="Ranges of years. A vessel has a new effect in each."
    )
    links: Annotated[Any, PlainValidator(_links)] = Field(
        None,
        description="Vessels that keep their effect across a break: lists by the first year of the "
        "later block; a number, for those with most records on their thinner side; or `all`.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.needs(self.blocks is not None, "'blocks'", "links")
        filtered = self.given("min_years") or self.given("min_records")
        self.needs(filtered, "'min_years' or 'min_records'", "others")
        if any(a[-1] >= b[0] for a, b in itertools.pairwise(self.blocks or ())):
            raise ValueError("the 'blocks' must be in order, and must not overlap.")
        return self


class MultiplierFile(RecordFile):
    """Columns `multiplier`, and `start` and `end` or `year`, as `aspm discards` writes them."""

    otherwise: Multiplier | None = Field(
        None, description="The multiplier outside every period. Needed if any records are."
    )


class Targeting(Node):
    """Gives the formula `pc1`, `pc2` and so on: principal components of species composition."""

    species: list[str] = Field(min_length=2, description="The column of each species' catch.")
    transform: Literal["fourth_root", "square_root", "none"] = Field(
        "fourth_root", description="Applied to each species' share, so that rare species count."
    )
    missing: Literal["drop", "zero"] = Field(
        "drop", description="A missing catch leaves its record out, or means that none was caught."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({name.casefold() for name in self.species}) < len(self.species):
            raise ValueError("a species is listed twice. Keep one.")
        return self


class CpueFile(JobFile):
    """A file for `aspm cpue`."""

    records: RecordFile = Field(
        description="A row for each tow or trip, with `date` or `year` and the formula's columns."
    )
    formula: str = Field(description="Such as `log(catch / hours) ~ year + month + vessel`.")
    years: Years | None = Field(None, description="Use only these years.")
    keep: dict[str, Keep] = Field({}, description="Filters, by column.")
    bins: dict[str, CovariateBins] = Field({}, description="Numbers to fit as factors, by column.")
    vessels: Vessels | None = Field(None, description="Vessel filters, blocks and links.")
    periods: dict[str, Period] = Field({}, description="The levels of the term `period`, by name.")
    discards: MultiplierFile | None = Field(
        None, description="Each catch is multiplied by its period's multiplier before the fit."
    )
    targeting: Targeting | None = Field(None, description="Species composition, for targeting.")
