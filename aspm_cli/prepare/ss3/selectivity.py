"""Writes each fleet's selectivity, the product of a curve by length and one by age."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from aspm_cli.prepare.ss3.control_file import SUPPORTED, Selectivity
from aspm_cli.prepare.ss3.parameter_lines import Parameter
from aspm_cli.prepare.ss3.source import Source
from aspm_cli.prepare.ss3.values import REPLACE_BLOCKS, Shared, by_sex, over_time, product

MIRRORS = (5, 15)
SCALED_BY_MEAN = (41, 42, 43)
# A parameter at or below this is a code. Below NIL, it also names an age or a length bin.
CODE, NIL = -999, -1000
NIL_SELECTIVITY = 1e-6
FIRST_LOG_SELECTIVITY = -10
NO_SLOPE = 0.99e30


class Selectivities:
    def __init__(self, source: Source, sampled: dict[int, set[int]]) -> None:
        """`sampled` holds the years in which each fleet has data."""
        self.source, data = source, source.data
        self._years = {
            (axis, number): set(data.years if number in data.fisheries else sampled.get(number, ()))
            for axis, number in source.control.selectivities
        }
        for (axis, number), each in reversed(source.control.selectivities.items()):
            if each.pattern in MIRRORS:
                if not 0 < each.special < number:
                    raise each.spot.error("a fleet can mirror only an earlier one. Correct it.")
                self._years[axis, each.special] |= self._years[axis, number]
        self.of = functools.cache(self._of)
        self._along = functools.cache(self._curve)

    def _of(self, number: int) -> Shared:
        return Shared(product(length=self._along("length", number), age=self._along("age", number)))

    @property
    def need_lengths(self) -> bool:
        used = [
            number for (axis, number), years in self._years.items() if axis == "length" and years
        ]
        return any(self._along("length", number) != 1 for number in used)

    def _curve(self, axis: str, number: int) -> Any:
        given = self.source.control.selectivities[axis, number]
        if given.pattern not in SUPPORTED[axis]:
            return 1
        if (
            axis == "length"
            and given.pattern
            and self.source.weights
            and number in self.source.data.fisheries
        ):
            self.source.findings.unsupported(
                given.spot,
                "a fishery's length selectivity with wtatage.ss, which SS3 leaves out of its catch",
                "Select by age.",
            )
        builder = _Curve(self.source, given, axis, self._years[axis, number])
        if given.pattern in MIRRORS:
            curve = self._along(axis, given.special)
            if given.pattern == 5:
                curve = product(mirrored=curve, range=builder.range())
            if given.sex_option and axis == "age":
                self.source.findings.unsupported(
                    given.spot, "a male offset on a mirrored age curve"
                )
        else:
            curve = builder.build()
        return curve if curve == 1 or isinstance(curve, Shared) else Shared(curve)


class _Curve:
    def __init__(self, source: Source, given: Selectivity, axis: str, years: set[int]) -> None:
        self.source, self.given, self.axis, self.years = source, given, axis, years
        self.by_length = axis == "length"
        self.x = source.data.midpoints if self.by_length else np.arange(source.data.oldest + 1.0)
        self.lines = given.lines[2 * (given.pattern in SCALED_BY_MEAN) :]
        self.by = {"by": "length"} if self.by_length else {}
        self.value = functools.cache(lambda line: over_time(source, line, years))

    def refuse(self, feature: str, remedy: str) -> None:
        self.source.findings.unsupported(self.given.spot, feature, remedy)

    def build(self) -> Any:
        given = self.given
        builders: dict[tuple[int, ...], Callable[[], Any]] = {
            (0,): lambda: 1,
            (10,): lambda: {"form": "range", "first": 1},
            (11,): self.range,
            (1, 12): self.logistic,
            (2, 20, 24): self.plateau,
            (25, 26): self.exponential_logistic,
            (6, 43): self.log_linear,
            (27, 42): self.spline,
            (17, 41): self.walk,
            (14,): self.logits,
        }
        curve = next(each for patterns, each in builders.items() if given.pattern in patterns)()
        if given.youngest and not self.by_length:
            if given.pattern not in (12, 20, 26, 27) or (
                given.pattern == 20 and self.lines[4].value < NIL
            ):
                self.refuse("a youngest selected age with this pattern", "Use a code below 100.")
            curve = product(curve=curve, ages={"form": "range", "first": given.youngest})
        return self.bent(curve) if given.sex_option in (1, 2) else curve

    def is_code(self, line: Parameter) -> bool:
        replaced = [each.value for _, each in line.blocks if line.block_link == REPLACE_BLOCKS]
        if line.varies and min([line.value, *replaced]) <= CODE:
            self.source.findings.unsupported(line.spot, "a time-varying code of -999 or below")
        return line.value <= CODE

    def at(self, number: float) -> float:
        """The age, or the midpoint of the length bin, that SS3 gives this number."""
        return float(self.x[int(np.clip(int(number) - self.by_length, 0, len(self.x) - 1))])

    def range(self) -> Any:
        low, high = (self.source.setting(each) for each in self.lines)
        if not self.by_length and not 0 <= low <= high:
            self.refuse("an age range that is negative or falls", "Give its first and last ages.")
        first, last = self.at(low), self.at(len(self.x) if self.by_length and high < 1 else high)
        if (first, last) == (self.x[0], self.x[-1]):
            return 1
        if self.by_length:  # the edges of those bins
            half = dict(zip(self.x.tolist(), (self.source.data.widths / 2).tolist(), strict=True))
            first, last = first - half[first], last + half[last]
        return {"form": "range", **self.by, "first": first, "last": last}

    def sexed(self, own: Any, offset: Any) -> Any:
        """The value of each sex, where one of them has parameters for its difference."""
        return by_sex(own, offset) if self.given.sex_option == 3 else by_sex(offset, own)

    def shifted(self, index: int, offset: int) -> Any:
        value = self.value(self.lines[index])
        if self.given.sex_option < 3:
            return value
        return self.sexed(value, {"base": value, "plus": self.value(self.given.offsets[offset])})

    def height(self) -> Any:
        return self.sexed(1, self.value(self.given.offsets[-1])) if self.given.sex_option > 2 else 1

    def logistic(self) -> Any:
        keys = ("l50", "lto95") if self.by_length else ("a50", "ato95")
        curve = {"form": "logistic", **{key: self.shifted(i, i) for i, key in enumerate(keys)}}
        return product(curve=curve, height=self.height())

    def plateau(self) -> Any:
        data, (start, end) = self.source.data, self.lines[4:]
        curve = {"form": "plateau", **self.by, "peak": self.shifted(0, 0)}
        curve["top_logit"] = self.value(self.lines[1])
        curve |= {"log_rise": self.shifted(2, 1), "log_fall": self.shifted(3, 2)}
        if not self.is_code(start):
            curve["first_logit"] = self.value(start)
        if not self.is_code(end):
            curve["last_logit"] = self.shifted(5, 3)
        if self.given.sex_option > 2:
            curve["height"] = self.height()
            if "last_logit" in curve and self.given.pattern != 24:
                curve["last_scales"] = False
        first = self.x[0]
        if start.value < NIL:
            first = self.at(NIL - start.value)
        elif self.by_length and data.length_bins:
            first = self.at(np.searchsorted(data.edges, data.length_bins[0]) + 1.0)
        if first > self.x[0]:
            curve |= {"first": first, **({"below": NIL_SELECTIVITY} if start.value < NIL else {})}
        if end.value < NIL:
            curve["last"] = self.at(NIL - end.value)
        if self.by_length:
            curve["least_top"] = float(data.widths[len(self.x) // 2 - 1])
        return curve

    def exponential_logistic(self) -> Any:
        values = zip(("rise", "peak_share", "fall"), map(self.value, self.lines), strict=True)
        return {"form": "exponential_logistic", **self.by, **dict(values)}

    def scaling(self) -> dict[str, Any]:
        if self.given.pattern not in SCALED_BY_MEAN:
            return {}
        low, high = (self.at(self.source.setting(each)) for each in self.given.lines[:2])
        margin = 1e-6 * self.by_length
        return {"mean_over": [low - margin, max(low, high) + margin]}

    def log_linear(self) -> Any:
        first, last = (self.source.setting(each) for each in self.lines[:2])
        values = [self.value(each) for each in self.lines[2:]]
        step = (last - first) / (len(values) - 1)
        if step < self.source.data.widths.max() or first + step <= self.x[0]:
            self.refuse("points closer than a length bin, or below the first", "Use fewer points.")
            return 1
        # SS3 finds its points by repeated addition, and misses the last if that rounds upwards.
        if np.cumsum([first] + [step] * (len(values) - 1))[-1] > last:
            values[-1] = values[-2]
        knots = {float(self.x[0]): FIRST_LOG_SELECTIVITY} if self.x[0] < first else {}
        knots |= {first + step * i: each for i, each in enumerate(values)}
        return {"form": "log_linear", **self.by, "knots": knots, **self.scaling()}

    def spline(self) -> Any:
        code, *slopes = self.lines[:3]
        count = self.given.special
        knots = [self.source.setting(each) for each in self.lines[3 : 3 + count]]
        if code.value != 0:
            self.source.findings.unsupported(
                code.spot,
                f"spline code {code.value:g}",
                "Use 0, with the knots that SS3 writes in control.ss_new.",
            )
        elif knots != sorted(set(knots)):
            raise self.lines[3].spot.error("the knots of a spline must rise. Correct them.")
        values = map(self.value, self.lines[3 + count :])
        curve = {"form": "log_spline", **self.by, "knots": dict(zip(knots, values, strict=True))}
        for key, line in zip(("first_slope", "last_slope"), slopes, strict=True):
            if line.value < NO_SLOPE:
                curve[key] = self.value(line)
        return curve | self.scaling()

    def walk(self) -> Any:
        steps: dict[int, Any] = {}
        for age, line in enumerate(self.lines[1:], 1):
            if not self.is_code(line):
                steps[age] = self.value(line)
            elif steps:  # the last step is taken again
                steps[age] = steps[age - 1]
        first = next((age for age, line in enumerate(self.lines) if line.value != NIL), 0)
        ages: dict[str, Any] = {"first": first} if first else {}
        if self.given.special < 0:
            ages["last"] = -self.given.special
        scaling = self.scaling()
        if len(self.lines) > len(self.x) or scaling.get("mean_over", [0])[-1] >= len(self.lines):
            self.refuse("a walk beyond the oldest age, or scaled beyond its end", "Shorten it.")
        curve = {"form": "log_walk", "steps": steps, **scaling} if steps else 1
        return product(curve=curve, ages={"form": "range", **ages} if ages else 1)

    def logits(self) -> Any:
        lines = enumerate(self.lines)
        knots = {age: self.value(line) for age, line in lines if not self.is_code(line)}
        if 0 not in knots:
            self.refuse("a code of -999 at age 0", "Give that age a value.")
        return {"form": "logit_steps", "knots": knots}

    def bent(self, curve: Any) -> Any:
        bend, *levels = self.given.offsets
        at = self.source.setting(bend)
        if not self.by_length and at in (self.x[0], self.x[-1]):
            at -= 1e-5  # as SS3 moves it, which matters only at an end
        values = zip(("at_first", "at_bend", "at_last"), map(self.value, levels), strict=True)
        sex = "male" if self.given.sex_option == 1 else "female"
        return {
            "form": "sex_offset",
            **self.by,
            "curve": curve,
            "sex": sex,
            "bend": at,
            **dict(values),
        }
