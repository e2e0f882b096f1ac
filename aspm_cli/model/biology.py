"""The sizes of a stock's fish, and what follows from them: keys, weights, selection at age.

`growth` is always the part of a year to add to each age.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.dynamics import in_years
from aspm_cli.model.growth import changing_spread, mean_length
from aspm_cli.model.values import AGE, LENGTH, Grid, Values, along
from aspm_cli.scenario.biology import Fecundity, GrowthForm, LengthClasses, LengthWeight, TwoLengths
from aspm_cli.scenario.nodes import Node
from aspm_cli.scenario.stock import Stock

# Fish younger than t0 have this length, and no spread of lengths is narrower.
LEAST_LENGTH = 1e-9


@dataclass(frozen=True)
class Ogive:
    """A selectivity or maturity: a factor by age, perhaps times a factor by length."""

    by_age: Array  # [year, sex, age]
    by_length: Array  # [year, sex, length], or None

    def in_years(self, years: Any) -> "Ogive":
        by_length = None if self.by_length is None else in_years(self.by_length, years)
        return Ogive(in_years(self.by_age, years), by_length)

    def mean_of(self, years: np.ndarray) -> "Ogive":
        by_length = None if self.by_length is None else mean_of_years(self.by_length, years)
        return Ogive(mean_of_years(self.by_age, years), by_length)


def mean_of_years(array: Array, years: np.ndarray) -> Array:
    return np.mean(in_years(array, years), axis=0, keepdims=True)


def normal_below(z: Array) -> tuple[Array, Array]:
    """The normal distribution function, as a step of 0 or 1 and what to add to it.

    Their sum would round away the upper tail, and a fish seen there would then make the
    likelihood ragged.
    """
    step = 1.0 * (z > 0)
    side = 1 - 2 * step
    return step, side * ndtr(side * z)


def class_shares(step: Array, rest: Array, edges: np.ndarray, axis: int) -> Array:
    """The share of each class, from `normal_below` at the finite edges."""
    end = np.ones([1 if each == axis else n for each, n in enumerate(step.shape)])
    before = (slice(None),) * axis

    def differences(part: Array, last: float) -> Array:
        below, above = (bool(np.isinf(edges[i])) for i in (0, -1))
        whole = np.concatenate([0 * end] * below + [part] + [last * end] * above, axis)
        return whole[(*before, slice(1, None))] - whole[(*before, slice(-1))]

    return differences(step, 1) + differences(rest, 0)


def _length_classes(classes: LengthClasses | None) -> tuple[np.ndarray, np.ndarray]:
    """Their midpoints, and their edges, the outer two of which are infinite."""
    if classes is None:
        return np.empty(0), np.empty(0)
    if classes.lower_edges:
        lower = np.array(classes.lower_edges)
        edges = np.append(lower, 2 * lower[-1] - lower[-2])
    else:
        first, last, width = classes.first or 0.0, classes.last or 0.0, classes.width
        steps = np.arange(round((last - first) / width) + 2)
        edges = first + width * (steps - 0.5 * (classes.labels == "centre"))
    return (edges[1:] + edges[:-1]) / 2, np.concatenate([[-np.inf], edges[1:-1], [np.inf]])


class Biology:
    def __init__(self, name: str, stock: Stock, values: Values) -> None:
        scenario = values.loaded.scenario
        self.stock, self.values = stock, values
        self.ages = np.array(self.stock.ages, float)
        self.shape = self.stock.sexes, len(self.ages)
        self.midpoints, self.edges = _length_classes(self.stock.lengths)
        years = tuple(values.loaded.data.years.tolist())
        self.grid = Grid(years, self.stock.sex_names, self.stock.ages, tuple(self.midpoints), name)
        self._biomass_per_weight = scenario.units.biomass_per_weight
        self._below: dict[tuple[float, float], list[Array]] = {}

    def at_each_age(self, array: Array) -> Array:
        """array[year, sex, age] with the last two axes at full length."""
        return np.broadcast_to(array, (len(array), *self.shape))

    def _in_years(self, years: np.ndarray | None) -> Grid:
        return self.grid if years is None else replace(self.grid, years=tuple(years.tolist()))

    def by_age(self, node: Node, years: np.ndarray | None = None) -> Array:
        value = self.values.get(node, self._in_years(years))
        if value.shape[LENGTH] > 1:
            raise node.refuse("this cannot vary by length.")
        return self.at_each_age(value[..., 0])

    def ogive(self, node: Any, years: np.ndarray | None = None) -> Ogive:
        factors = self.values.factors(node, self._in_years(years))
        by_age = [each[..., 0] for each in factors if each.shape[LENGTH] == 1]
        by_length = [each for each in factors if each.shape[LENGTH] > 1]
        if any(each.shape[AGE] > 1 for each in by_length):
            raise node.refuse(
                "parts of this are by age and parts by length. Use one of the two, or a 'product'."
            )
        at_age = self.at_each_age(math.prod(by_age) if by_age else np.ones((1, 1, 1)))
        if not by_length:
            return Ogive(at_age, None)
        self._growth(node)
        return Ogive(at_age, math.prod(each[:, :, 0] for each in by_length))

    def _growth(self, user: Node) -> GrowthForm:
        growth = self.stock.growth
        if growth is None or not growth.has_spread:
            raise user.refuse(
                f"this needs the spread of length at age. Give {self.stock.path}.growth a 'cv'."
            )
        return growth

    def mean_length(self, growth: float) -> Array:
        """[sex, age, 1]"""
        t = along(AGE, self.ages + growth)
        length = mean_length(self.stock.growth, t, lambda part: self.values.get(part, self.grid))
        return np.maximum(self._by_sex_and_age(length), LEAST_LENGTH)

    def _by_sex_and_age(self, value: Array) -> Array:
        return np.broadcast_to(value[0], (*self.shape, 1))

    def length_cv(self, growth: float) -> Array:
        """[sex, age, 1]"""
        form = self._growth(self.stock)
        grid = replace(self.grid, ages=tuple(self.ages + growth))
        spread = self.values.get(form.cv or form.sd, grid)
        if isinstance(form, TwoLengths) and form.old_spread:
            t = along(AGE, self.ages + growth)
            spread = changing_spread(
                form, t, self.ages[-1], spread, lambda part: self.values.get(part, self.grid)
            )
        spread = self._by_sex_and_age(spread)
        cv = spread if form.cv else spread / self.mean_length(growth)
        if isinstance(form, TwoLengths) and form.extra_sd:
            return cv + form.extra_sd / self.mean_length(growth)
        return cv

    def standard_scores(
        self, user: Node, growth: float, lengths: np.ndarray
    ) -> tuple[Array, Array]:
        """z[sex, length, age], and a multiple of dz/dlength that is the same for every age."""
        form, lengths = self._growth(user), lengths[:, None]
        mean, cv = (
            np.swapaxes(each, 1, 2) for each in (self.mean_length(growth), self.length_cv(growth))
        )
        if form.distribution != "normal":
            lengths, mean, slope = np.log(np.maximum(lengths, LEAST_LENGTH)), np.log(mean), 1 / cv
            if form.distribution == "lognormal_mean":
                mean = mean - cv**2 / 2
        else:
            slope = 1 / (mean * cv)
        return (lengths - mean) * slope, slope

    def key(self, user: Node, growth: float, edges: np.ndarray | None = None) -> Array:
        """The share of each age in each length class [sex, age, class]; by default, the stock's."""
        if edges is None:
            if self.stock.lengths is None:
                raise user.refuse(f"this needs length classes. Give {self.stock.path} 'lengths'.")
            self.values.read.add(self.stock.lengths.path)
            edges = self.edges
        # Observations often share edges, and the share of fish below each is worked out once.
        inner = np.round(edges[np.isfinite(edges)], 9).tolist()
        if new := [edge for edge in inner if (growth, edge) not in self._below]:
            parts = normal_below(self.standard_scores(user, growth, np.array(new))[0])
            for i, edge in enumerate(new):
                self._below[growth, edge] = [part[:, i] for part in parts]
        step, rest = (np.stack([self._below[growth, e][i] for e in inner], axis=1) for i in (0, 1))
        return np.swapaxes(class_shares(step, rest, edges, axis=1), 1, 2)

    def _over_lengths(self, factor: Array, growth: float) -> Array:
        """The mean at each age [year, sex, age] of factor[year, sex, length]."""
        key = self.key(self.stock.weight, growth)
        return np.swapaxes(np.swapaxes(factor, 0, 1) @ np.swapaxes(key, 1, 2), 0, 1)

    def _weight_at(self, form: LengthWeight, lengths: Array) -> Array:
        a, b = (self.values.get(part, self.grid)[0] for part in (form.a, form.b))
        return a * self._biomass_per_weight * lengths**b

    def _class_weights(self, form: LengthWeight) -> Array:
        return np.swapaxes(self._weight_at(form, self.midpoints[None, None]), 0, 1)

    def class_sizes(self, user: Node, measure: str) -> Array:
        """The length or weight [1, sex, length] of each class, in the units of one fish."""
        if measure == "length":
            return self.midpoints[None, None]
        if not isinstance(self.stock.weight, LengthWeight):
            raise user.refuse(f"this needs weight at length. Give {self.stock.path}.weight a form.")
        return self._class_weights(self.stock.weight) / self._biomass_per_weight

    def weight(self, growth: float, own: Node | None = None) -> Array:
        """Mean weight [year, sex, age], in the units of biomass. `own` replaces the stock's."""
        form = own or self.stock.weight
        if not isinstance(form, LengthWeight):
            return self.by_age(form) * self._biomass_per_weight
        if form.at_age == "key":
            return self._over_lengths(self._class_weights(form), growth)
        weight = self._weight_at(form, self.mean_length(growth))
        if form.at_age == "corrected" and self.stock.growth and self.stock.growth.has_spread:
            b, squared_cv = self.values.get(form.b, self.grid)[0], self.length_cv(growth) ** 2
            if self.stock.growth.distribution == "lognormal":
                weight = weight * np.exp(b * b / 2 * squared_cv)
            elif self.stock.growth.distribution == "lognormal_mean":
                weight = weight * np.exp(b * (b - 1) / 2 * squared_cv)
            else:
                weight = weight * (1 + squared_cv) ** (b * (b - 1) / 2)
        return weight[None, :, :, 0]

    def share(self, ogive: Ogive, growth: float) -> Array:
        """The share of each age [year, sex, age] that an ogive takes."""
        if ogive.by_length is None:
            return ogive.by_age
        return ogive.by_age * self._over_lengths(ogive.by_length, growth)

    def weighted_share(
        self, ogive: Ogive, growth: float, own: Node | None = None, rows: np.ndarray | None = None
    ) -> Array:
        """The biomass [year, sex, age] that an ogive takes from one fish of each age.

        `own` is as for `weight`, and `rows` are the ogive's years if it does not have them all.
        """
        form = own or self.stock.weight
        if ogive.by_length is None or not isinstance(form, LengthWeight):
            weight = self.weight(growth, own)
            return self.share(ogive, growth) * (weight if rows is None else in_years(weight, rows))
        return ogive.by_age * self._over_lengths(
            ogive.by_length * self._class_weights(form), growth
        )

    def fecundity(self, growth: float) -> Array:
        """The spawning biomass of one fish [year, sex, age]."""
        spawning, maturity = self.stock.spawning, self.ogive(self.stock.maturity)
        if maturity.by_length is None and spawning.given("averaging"):
            raise spawning.refuse(
                "this has no effect unless maturity is by length. Remove it.", "averaging"
            )
        output = self.stock.fecundity
        if isinstance(output, Fecundity):
            mass = self._output_by_length(output, maturity, growth)
        elif output or spawning.averaging == "separate":
            mass = self.share(maturity, growth) * self.weight(growth, output)
        else:
            mass = self.weighted_share(maturity, growth)
        if self.stock.sexes == 2 and spawning.sexes == "female":
            return np.where(np.array([[True], [False]]), mass, 0.0)
        return mass

    def _output_by_length(self, form: Fecundity, maturity: Ogive, growth: float) -> Array:
        x, a, b = self.class_sizes(form, form.of), *map(self.values.scalar, (form.a, form.b))
        if form.form == "power":
            output = a * x**b
        elif form.form == "linear":
            output = np.maximum(a + b * x, 0.0)
        else:
            output = self.class_sizes(form, "weight") * (a + b * x)
        output = output * self._biomass_per_weight
        if maturity.by_length is None or self.stock.spawning.averaging == "separate":
            return self.share(maturity, growth) * self._over_lengths(output, growth)
        return maturity.by_age * self._over_lengths(maturity.by_length * output, growth)
