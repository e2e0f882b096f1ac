"""Turns parameter lines into the values of a scenario.

The other modules build mappings that hold `Parameter` and `Shared` objects. `Writer` then gives
each in full where it first appears, and ties the others to that place.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from aspm_cli.prepare.ss3.parameter_lines import MULTIPLY, WALK, Deviations, Parameter
from aspm_cli.prepare.ss3.source import DEVIATIONS, PRIORS, Source, tidy
from aspm_cli.scenario.errors import year_ranges

SYMMETRIC_BETA, BETA, LOGNORMAL, LOGNORMAL_MEAN, GAMMA, NORMAL = range(1, 7)
SCALE_BLOCKS, ADD_BLOCKS, REPLACE_BLOCKS, STEP_BLOCKS = range(4)
BETA_MARGIN = 1e-4
DEVIATION_BOUNDS = [-10, 10]


@dataclass(eq=False)
class Shared:
    """A mapping that may appear in several places."""

    content: Any


def by_sex(female: Any, male: Any) -> Any:
    return female if male is female else {"female": female, "male": male}


def product(**factors: Any) -> Any:
    kept = {name: each for name, each in factors.items() if each != 1}
    return {"product": kept} if len(kept) > 1 else next(iter(kept.values()), 1)


def over_time(source: Source, line: Parameter, years: Collection[int]) -> Any:
    """A parameter with its blocks and deviations, as far as these years have them."""
    value: Any = line
    first = source.data.years[0]
    periods: dict[int, Any] = {}
    levels: list[Any] = [each for _, each in line.blocks]
    for i in range(1, len(levels)) if line.block_link == STEP_BLOCKS else ():
        levels[i] = Shared({"base": levels[i - 1], "plus": levels[i]})
    for year in sorted(years):
        inside = [
            level for (span, _), level in zip(line.blocks, levels, strict=True) if year in span
        ]
        level = inside[-1] if inside else line if line.block_link == REPLACE_BLOCKS else 0
        if not periods or level is not periods[max(periods)]:
            periods[year if periods else first] = level
    if line.blocks and periods and (change := _periods(periods)) != 0:
        if line.block_link == REPLACE_BLOCKS:
            value = change
        elif line.block_link == SCALE_BLOCKS:
            value = {"base": line, "times": {"exp": change}}
        else:
            value = {"base": line, "plus": change}
    if line.deviations and (series := _series(source, line.deviations)):
        change = {"base": series, "times": line.deviations.sd}
        if line.deviations.link == MULTIPLY:
            value = {"base": value, "times": {"exp": change}}
        else:
            value = {"base": value, "plus": change}
    return value if isinstance(value, Parameter) else Shared(value)


def _periods(periods: dict[int, Any]) -> Any:
    return {"by_year": periods} if len(periods) > 1 else next(iter(periods.values()))


def _series(source: Source, deviations: Deviations) -> dict[Any, Any] | None:
    """Standard normal deviations. Those of forecast years would be estimated as 0."""
    years = [year for year in deviations.years if year in source.data.years]
    active, weight = source.is_active(deviations.phase), source.weight(DEVIATIONS)
    given = {year: value for year in years if (value := deviations.values.get(year))}
    if not years or not (active or given):
        return None
    series: dict[Any, Any] = {"years": year_ranges(years), "start": 0, "bounds": DEVIATION_BOUNDS}
    series |= {"phase": deviations.phase} if active else {"estimate": False}
    if weight:
        series["prior"] = {"form": "normal", "mean": 0, "sd": 1, **weighted(weight)}
    series["otherwise"] = 0
    if deviations.link == WALK:
        series["accumulate"] = True
    if deviations.keep_last:
        series["keep_last"] = True
    return series | {year: {"start": value} for year, value in given.items()}


def weighted(weight: float) -> dict[str, float]:
    return {} if weight == 1 else {"weight": weight}


def prior_of(source: Source, line: Parameter) -> dict[str, Any] | None:
    """The prior of a line, if it counts in the objective."""
    counts = source.is_active(line.phase) or source.starter.priors_on_fixed
    if line.prior_type <= 0 or not counts or not (weight := source.weight(PRIORS)):
        return None
    mean, sd = line.prior_mean, line.prior_sd
    if line.prior_type != SYMMETRIC_BETA and (sd <= 0 or (line.prior_type == GAMMA and mean <= 0)):
        raise line.spot.error("this prior needs an SD, and a gamma a mean, above 0. Correct it.")
    ends = {"lower": line.lower, "upper": line.upper, "margin": BETA_MARGIN}
    prior: dict[str, Any]
    if line.prior_type == SYMMETRIC_BETA:
        prior = {"form": "symmetric_beta", "power": sd, **ends}
    elif line.prior_type == BETA:
        prior = {"form": "beta", "mean": mean, "sd": sd, **ends}
    elif line.prior_type == NORMAL:
        prior = {"form": "normal", "mean": mean, "sd": sd}
    elif line.prior_type == GAMMA:
        prior = {
            "form": "gamma",
            "shape": (mean / sd) ** 2,
            "rate": mean / sd**2,
            "normalised": True,
        }
    else:
        centre = mean - sd**2 / 2 * (line.prior_type == LOGNORMAL_MEAN)
        prior = {"form": "lognormal", "log_mean": centre, "log_sd": sd, "log_term": False}
    return prior | weighted(weight)


class Writer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.paths: dict[Parameter | Shared, str] = {}
        self.written: dict[str, tuple[Parameter, Any]] = {}
        self._plain: dict[Parameter | Shared, Any] = {}
        softened = source.control.selectivity_lines if source.starter.soft_bounds else ()
        self.softened = {each for each in softened if each.phase > 0 and each.upper > each.lower}

    def write(self, item: Any, path: str = "") -> Any:
        """The same tree, made only of what YAML can hold."""
        if isinstance(item, Parameter | Shared):
            return self._once(item, path)
        if isinstance(item, list | tuple):
            return [self.write(each, path) for each in item]
        if not isinstance(item, dict):
            return tidy(item) if isinstance(item, float) else item
        found = {}
        for key, each in item.items():
            name = str(tidy(key) if isinstance(key, float) else key)
            found[name] = self.write(each, f"{path}.{name}" if path else name)
        return _simplified(found)

    def _once(self, item: Parameter | Shared, path: str) -> Any:
        if item in self._plain:
            return self._plain[item]
        if item in self.paths:
            return {"same_as": self.paths[item]}
        self.paths[item] = path
        value = self.write(item.content if isinstance(item, Shared) else self._own(item), path)
        if isinstance(item, Parameter):
            self.written[path] = item, value
        if not isinstance(value, dict) or list(value) == ["same_as"]:
            self._plain[item] = value
        return value

    def _own(self, line: Parameter) -> Any:
        active, prior = self.source.is_active(line.phase), prior_of(self.source, line)
        if not (active or prior or line in self.softened):
            return line.value
        value: dict[str, Any] = {"start": line.value}
        if active or line in self.softened:
            if not line.lower <= line.value <= line.upper or line.lower == line.upper:
                raise line.spot.error("the value must lie between different bounds. Correct it.")
            value["bounds"] = [line.lower, line.upper]
        if not active:
            value["estimate"] = False
        elif line.phase > 1:
            value["phase"] = min(line.phase, 100)
        return value | ({"prior": prior} if prior else {})

    def left_over(self) -> dict[str, Any]:
        """Lines that the model has no use for, but whose priors are in the objective."""
        found, idle = {}, []
        for line in self.source.control.lines:
            if line in self.paths:
                continue
            at_mode = line.prior_type in (NORMAL, BETA) and line.value == line.prior_mean
            if self.source.is_active(line.phase):
                idle.append(line.name)
            elif at_mode:
                continue
            if prior_of(self.source, line):
                name = re.sub(r"\W+", "_", line.name).strip("_")
                found[name] = self.write(line, f"parameters.{name}")
        if idle:
            self.source.findings.warnings.append(
                "SS3 estimates these, but they change nothing in the model's years. They are kept "
                f"only if they have a prior: {'; '.join(idle)}."
            )
        return found


def _simplified(value: dict[str, Any]) -> Any:
    """A tie in its shortest form."""
    numbers = {key: each for key, each in value.items() if type(each) in (int, float)}
    if set(value) == {"female", "male"} and len(numbers) == 2 and len(set(numbers.values())) == 1:
        return value["female"]
    if len(numbers) == len(value) and {"base", "exp"} & set(value) and value.get("over") != 0:
        with np.errstate(over="ignore"):
            source = value["base"] if "base" in value else float(np.exp(value["exp"]))
        return tidy(source * value.get("times", 1) / value.get("over", 1) + value.get("plus", 0))
    if isinstance(base := value.get("base"), dict) and list(base) == ["same_as"]:
        return base | {key: each for key, each in value.items() if key != "base"}
    return value
