"""What every part of the schema is built from."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    PrivateAttr,
    ValidationInfo,
    model_validator,
)

from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import InputError, Problem, suggest
from aspm_cli.scenario.yaml_tree import Entry

EVERY_AXIS = ("year", "sex", "age", "length", "stock")


@dataclass(frozen=True)
class Domain:
    """The numbers that a key may take, and what they may vary by."""

    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False
    by: tuple[str, ...] = ()
    profiled: bool = False

    def holds(self, number: float) -> bool:
        above = number > self.low if self.open_low else number >= self.low
        return above and (number < self.high if self.open_high else number <= self.high)

    def __str__(self) -> str:
        low = f"{'above' if self.open_low else 'at least'} {self.low:g}"
        high = f"{'below' if self.open_high else 'at most'} {self.high:g}"
        ends = ((low, self.low), (high, self.high))
        return " and ".join(text for text, end in ends if math.isfinite(end))


def number(
    description: str,
    default: Any = ...,
    *,
    above: float | None = None,
    at_least: float = -math.inf,
    below: float | None = None,
    at_most: float = math.inf,
    by: tuple[str, ...] = (),
    profiled: bool = False,
) -> Any:
    """Declare a key that holds a `Value`: fixed, estimated or tied."""
    field: Any = Field(default, description=description, validate_default=default is not None)
    low, high = at_least if above is None else above, at_most if below is None else below
    field.metadata.append(Domain(low, high, above is not None, below is not None, by, profiled))
    return field


@dataclass(frozen=True)
class Place:
    """`entry` is the nearest thing that the user wrote; `written` is false for a default."""

    path: tuple[str, ...]
    entry: Entry
    written: bool = True
    domain: Domain = Domain()

    def down(self, key: str, domain: Domain | None = None) -> "Place":
        child = self.entry.child(key) if self.written else None
        return Place((*self.path, key), child or self.entry, child is not None, domain or Domain())

    def problem(self, message: str) -> Problem:
        return self.entry.problem(message, ".".join(self.path))


class Node(BaseModel):
    """A mapping in a scenario. Once the scenario is loaded, each node knows its place."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        protected_namespaces=(),
    )
    _place: Place = PrivateAttr()

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, data: Any, info: ValidationInfo) -> Any:
        if isinstance(data, dict) and info.context is not None:
            info.context[id(data)] = cls  # so that a misspelt key can be matched with ours
        return cls.expand(data)

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Turn a shorthand into the full mapping."""
        return data

    @property
    def place(self) -> Place:
        return self.__pydantic_private__["_place"]  # type: ignore[index]

    @property
    def path(self) -> str:
        return ".".join(self.place.path)

    def given(self, key: str) -> bool:
        return key in self.model_fields_set and getattr(self, key) is not None

    def problem(self, message: str, key: str | None = None) -> Problem:
        return (self.place.down(key) if key else self.place).problem(message)

    def refuse(self, message: str, key: str | None = None) -> InputError:
        return InputError(self.problem(message, key))

    def one_of(self, *keys: str, required: bool = True) -> None:
        """For validators: these keys are alternatives."""
        count = sum(getattr(self, key) is not None for key in keys)
        if count > 1 or (required and not count):
            how_many = "exactly" if required else "at most"
            raise ValueError(f"give {how_many} one of {', '.join(map(repr, keys))}.")

    def needs(self, needed: bool, what: str, *keys: str) -> None:
        """For validators: these keys mean nothing unless `needed` holds."""
        for key in keys:
            if self.given(key) and not needed:
                raise ValueError(
                    f"'{key}' has no effect without {what}. Add that, or remove '{key}'."
                )


def subclasses(base: type[Node]) -> Iterator[type[Node]]:
    for each in base.__subclasses__():
        yield each
        yield from subclasses(each)


def forms(base: type[Node], key: str = "form") -> dict[str, type[Node]]:
    """The subclasses of `base`, by the word that selects each."""
    return {
        get_args(each.model_fields[key].annotation)[0]: each
        for each in subclasses(base)
        if key in each.model_fields
    }


def choose(base: type[Node], data: Any, key: str = "form") -> type[Node]:
    known = forms(base, key)
    word = data.get(key) if isinstance(data, dict) else None
    if word is None:
        raise ValueError(f"expected a mapping with a '{key}', one of: {', '.join(known)}.")
    if str(word) not in known:
        raise ValueError(f"there is no {key} '{word}' here. {suggest(str(word), known)}")
    return known[word]


def any_of(base: type[Node], key: str = "form") -> PlainValidator:
    """Validates a mapping as the subclass of `base` that its `key` names."""

    def validate(data: Any, info: ValidationInfo) -> Node:
        data = base.expand(data)
        return choose(base, data, key).model_validate(data, context=info.context)

    return PlainValidator(validate)


def _not_a_truth_value(data: Any) -> Any:
    if isinstance(data, bool):
        raise ValueError(f"expected a number, not {str(data).lower()}.")
    return data


Real = Annotated[float, BeforeValidator(_not_a_truth_value)]
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
ONE_OR_MORE = BeforeValidator(lambda data: data if isinstance(data, list) else [data])

_RANGE = re.compile(r"\s*(\d{1,6})(?:\.0)?\s*(?:[-:\u2013]\s*(\d{1,18})\s*)?")


def _whole_numbers(data: Any) -> tuple[int, ...]:
    found: list[int] = []
    for part in data if isinstance(data, list) else str(data).split(","):
        match = _RANGE.fullmatch(str(part))
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(f"expected a rising range such as 1985-2005, not '{part}'.")
        found += range(int(match[1]), int(match[2] or match[1]) + 1)[: limits.YEARS + 1]
        if len(found) > limits.YEARS:
            raise ValueError(f"more than the limit of {limits.YEARS:,}.")
    if not found or len(set(found)) < len(found):
        raise ValueError("expected at least one range, and none that overlap.")
    if isinstance(data, list) and len(found) == len(data) == 2 and found[1] > found[0] + 1:
        a, b = found
        raise ValueError(f"ambiguous: write {a}-{b} for the range, or '{a}, {b}' for just the two.")
    return tuple(sorted(found))


def _span(data: Any) -> tuple[int, ...]:
    found = _whole_numbers(data)
    if found[-1] - found[0] >= len(found):
        raise ValueError(f"expected one unbroken range, such as {found[0]}-{found[-1]}.")
    return found


# 1985-2005, or several ranges and single years: [1969-1977, 1983-2012, 2015].
Years = Annotated[tuple[int, ...], PlainValidator(_whole_numbers)]
Span = Annotated[tuple[int, ...], PlainValidator(_span)]


class TableFile(Node):
    """A table of data. A bare path is short for `{file: PATH}`."""

    file: str = Field(description="Path of the table, from the folder of the file that names it.")
    sheet: str | None = Field(None, description="The sheet, in a workbook that has several.")
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, for a table whose numbers can be read both ways."
    )
    columns: dict[str, str] = Field(
        {}, description="The table's own name for a column, as in `{index: CPUE}`."
    )
    where: dict[str, str] = Field(
        {}, description="Read only the rows with these values, as in `{fleet: trawl}`."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data
