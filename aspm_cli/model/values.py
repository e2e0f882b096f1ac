"""Turns any value of a scenario into an array[year, sex, age, length].

An axis along which the value does not vary has length 1.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aspm_cli.autodiff.tracer import Array, Tracer, same_rows
from aspm_cli.model.curves import curve
from aspm_cli.model.space import SearchSpace
from aspm_cli.scenario.curves import SexOffset
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.nodes import Node
from aspm_cli.scenario.tables.lookups import AXES
from aspm_cli.scenario.values import (
    BySex,
    ByStock,
    ByYear,
    CurveForm,
    EachYear,
    Estimate,
    Fixed,
    FromFile,
    KnotTable,
    Product,
    Series,
    Tie,
)

YEAR, SEX, AGE, LENGTH = range(4)
CORNER = 1e-4


@dataclass(frozen=True)
class Grid:
    """The labels along each axis, and the stock, for which a value is wanted."""

    years: tuple[int, ...] = ()
    sexes: tuple[str, ...] = ()
    ages: tuple[float, ...] = ()
    lengths: tuple[float, ...] = ()
    stock: str | None = None

    def labels(self, node: Node, axis: int) -> tuple[Any, ...]:
        labels = (self.years, self.sexes, self.ages, self.lengths)[axis]
        if axis == LENGTH and not labels and self.ages:
            raise node.refuse(
                f"a value by length needs length classes. Give stocks.{self.stock} 'lengths' and "
                "'growth'."
            )
        if not labels:
            raise node.refuse(f"this varies by {AXES[axis]}, but is tied to something that cannot.")
        if axis == SEX and len(labels) == 1:
            raise node.refuse(
                f"this is given by sex. Give stocks.{self.stock} 'sexes: 2', or one value here."
            )
        return labels


def along(axis: int, vector: Array) -> Array:
    return np.reshape(vector, [-1 if each == axis else 1 for each in range(4)])


def _stacked(arrays: Sequence[Array], axis: int) -> Array:
    """Arrays that have length 1 along an axis, joined along it."""
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    return np.concatenate([np.broadcast_to(array, shape) for array in arrays], axis)


def _take(array: Array, axis: int, index: np.ndarray) -> Array:
    return array[(slice(None),) * axis + (index,)]


def _at_most_one(rate: Array) -> Array:
    """min(rate, 1) with its corner rounded off, since an optimum often lies right on it."""
    corner = np.clip(rate - 1 + CORNER, 0.0, 2 * CORNER)
    return np.minimum(rate, 1 + CORNER) - corner**2 / (4 * CORNER)


def _neighbours(
    knots: np.ndarray, x: np.ndarray, linear: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each x, the knots on either side and the share of the way from one to the other."""
    left = np.clip(np.searchsorted(knots, x, side="right") - 1, 0, len(knots) - 1)
    between = linear & (x > knots[left]) & (left < len(knots) - 1)
    right = left + between
    return (
        left,
        right,
        between * (x - knots[left]) / np.where(between, knots[right] - knots[left], 1),
    )


class Values:
    """`read` gathers the path of every value that the model has used."""

    def __init__(self, loaded: LoadedScenario, space: SearchSpace, x: Array) -> None:
        self.loaded = loaded
        self.read: set[str] = set()
        self.solved: dict[str, Array] = {}  # profiled and tied numbers, by path
        self._x = x
        self._natural, self.has_random_effects = space.to_natural(x), bool(space.random.any())
        self._position = {name: i for i, name in enumerate(space.names)}
        self._known: dict[tuple[str, Grid], Array] = {}
        self._open_ties: list[str] = []

    def parameters(self, paths: Sequence[str]) -> Array:
        """A vector of fixed or estimated numbers."""
        self.read.update(paths)
        starts = np.array([self.loaded.parameters[path].start for path in paths])
        positions = np.array([self._position.get(path, -1) for path in paths], int)
        if (positions < 0).all():
            return starts
        estimates = self._natural[positions]
        return estimates if (positions >= 0).all() else np.where(positions < 0, starts, estimates)

    def scalar(self, node: Any) -> Array:
        return self.get(node, Grid())[0, 0, 0, 0]

    def yearly(self, node: Any, years: np.ndarray) -> Array:
        """values[year], or one value for all."""
        return self.get(node, Grid(tuple(years.tolist())))[:, 0, 0, 0]

    def squared(self, node: Any, years: np.ndarray) -> Array:
        """The square of `yearly`. On the square scale it has a derivative even at 0."""
        parameter = self.loaded.parameters.get(node.path)
        if isinstance(node, Tie) and node.is_copy:
            self.yearly(node, years)
            return self.squared(self.loaded.nodes[node.sources[0]], years)
        if parameter and parameter.estimated and parameter.scale == "square":
            self.read.add(node.path)
            return self._x[[self._position[node.path]]]
        return self.yearly(node, years) ** 2

    def known_yearly(self, node: Any, years: np.ndarray) -> np.ndarray:
        """As `yearly`, for a setting that cannot be estimated."""
        values = self.yearly(node, years)
        if isinstance(values, Tracer):
            raise node.refuse("this cannot be estimated. Give it a fixed value.")
        return np.broadcast_to(values, years.shape)

    def series(self, node: Series, years: Sequence[int] | np.ndarray, otherwise: Array) -> Array:
        """values[year] of a series, with `otherwise` in the years that it lacks."""
        self.read.add(node.path)
        own = np.isin(years, node.years)
        items = [node.single_years[str(year)] for year in np.array(years)[own]]
        if not items:
            return otherwise * np.ones(len(years))
        if any(isinstance(item, Tie) for item in items):
            vector = np.stack([self.scalar(item) for item in items])
        else:
            vector = self.parameters([item.path for item in items])
        return vector if own.all() else np.where(own, vector[np.cumsum(own) - 1], otherwise)

    def get(self, node: Any, grid: Grid) -> Array:
        key = node.path, grid
        if key not in self._known:
            self.read.add(node.path)
            self._known[key] = self._evaluate(node, grid)
        return self._known[key]

    def factors(self, node: Any, grid: Grid) -> list[Array]:
        """Arrays whose product is the value. Those of a `product` are kept apart."""
        if isinstance(node, Product):
            self.read.add(node.path)
            return [part for each in node.product.values() for part in self.factors(each, grid)]
        if isinstance(node, Tie) and node.is_copy and node.path not in self._open_ties:
            source = self.loaded.nodes[node.sources[0]]
            if isinstance(source, Product | Tie):
                self.read.add(node.path)
                self._open_ties.append(node.path)
                parts = self.factors(source, grid)
                self._open_ties.pop()
                if len(parts) > 1:
                    return parts
        return [self.get(node, grid)]

    @functools.singledispatchmethod
    def _evaluate(self, node: Node, grid: Grid) -> Array:
        raise node.refuse("this cannot be used as a number here.")

    @_evaluate.register
    def _number(self, node: Fixed | Estimate, grid: Grid) -> Array:
        return self.parameters([node.path]).reshape(1, 1, 1, 1)

    @_evaluate.register
    def _curve(self, node: CurveForm, grid: Grid) -> Array:
        axis = AXES.index(node.by)
        if isinstance(node, SexOffset):
            grid.labels(node, SEX)
        x = along(axis, np.array(grid.labels(node, axis), float))
        return curve(node, x, lambda part: self.get(part, grid))

    @_evaluate.register
    def _product(self, node: Product, grid: Grid) -> Array:
        return math.prod(self.factors(node, grid))

    @_evaluate.register
    def _by_sex(self, node: BySex, grid: Grid) -> Array:
        parts = [self.get(getattr(node, sex), grid) for sex in grid.labels(node, SEX)]
        # A part may be tied to something that is itself by sex.
        return _stacked([part[:, [i % part.shape[SEX]]] for i, part in enumerate(parts)], SEX)

    @_evaluate.register
    def _by_stock(self, node: ByStock, grid: Grid) -> Array:
        if grid.stock not in node.by_stock:
            raise node.refuse(f"there is no value for the stock {grid.stock}. Add one.", "by_stock")
        return self.get(node.by_stock[grid.stock], grid)

    @_evaluate.register
    def _each_year(self, node: EachYear, grid: Grid) -> Array:
        years = grid.labels(node, YEAR)
        if node.keep_last:
            years = tuple(min(year, node.years[-1]) for year in years)
        if node.prior:  # which gives a meaning even to years that nothing else uses
            self.read.update(each.path for each in node.single_years.values())
        lacking = set(years) - set(node.years)
        if lacking and node.otherwise is None:
            raise node.refuse(
                f"there is no value for {year_ranges(lacking)}. Add to 'years', or give "
                "'otherwise'."
            )
        if node.accumulate:
            so_far = 1.0 * (np.array(node.years) <= np.array(years)[:, None])
            own = along(YEAR, so_far @ self.series(node, node.years, 0.0)[:, None])
        else:
            own = along(YEAR, self.series(node, years, 0.0))
        if not lacking:
            return own
        return np.where(
            along(YEAR, np.isin(years, node.years)), own, self.get(node.otherwise, grid)
        )

    @_evaluate.register
    def _by_year(self, node: ByYear, grid: Grid) -> Array:
        years = np.array(grid.labels(node, YEAR))
        starts, periods = np.array(list(node.by_year), float), list(node.by_year.values())
        if years.min() < starts[0]:
            raise node.refuse(f"the first period must start by {years.min()}.", "by_year")
        left, right, share = _neighbours(starts, years, node.between == "linear")
        rows = {}
        for period in np.union1d(left, right):
            (used,) = ((left == period) | (right == period)).nonzero()
            value = self.get(periods[period], replace(grid, years=tuple(years[used].tolist())))
            rows[period] = value, dict(zip(used, np.arange(len(used)) % len(value), strict=True))
        shape = np.broadcast_shapes(*(value.shape[1:] for value, _ in rows.values()))
        table = np.concatenate(
            [np.broadcast_to(value, (len(value), *shape)) for value, _ in rows.values()]
        )
        first_row = dict(
            zip(rows, np.cumsum([0] + [len(value) for value, _ in rows.values()]), strict=False)
        )
        low, high = (
            table[[first_row[p] + rows[p][1][y] for y, p in enumerate(side)]]
            for side in (left, right)
        )
        share = np.where(same_rows(low, high), 0.0, share)
        return low + (high - low) * along(YEAR, share) if share.any() else low

    @_evaluate.register
    def _knots(self, node: KnotTable, grid: Grid) -> Array:
        axis = AXES.index(str(node.axis))
        x, knots = np.array(grid.labels(node, axis), float), np.array(list(node.knots), float)
        if x[0] < knots[0] and node.below is None:
            raise node.refuse(
                f"the table starts at {knots[0]:g}, but {node.axis} {x[0]:g} needs a value. Add "
                "it, or give 'below: zero' or 'below: constant'."
            )
        whole = np.floor(x) if axis == AGE else x
        gaps = whole[(whole > knots[0]) & (whole < knots[-1]) & ~np.isin(whole, knots)]
        if gaps.size and node.between is None:
            raise node.refuse(
                f"there is no value for {node.axis} {gaps[0]:g}. Add it, or give 'between: linear'."
            )
        parts = [self.get(item, grid) for item in node.knots.values()]
        if any(part.shape[axis] > 1 for part in parts):
            raise node.refuse(f"each entry must be one number for its {node.axis}, not a curve.")
        table = _stacked(parts, axis)

        def at(points: np.ndarray) -> Array:
            left, right, share = _neighbours(knots, points, node.between != "step")
            low = _take(table, axis, left)
            return (
                low + (_take(table, axis, right) - low) * along(axis, share) if share.any() else low
            )

        value = at(x)
        for rule, end, inward in ((node.below, knots[:1], 1), (node.above, knots[-1:], -1)):
            beyond = along(axis, np.maximum(inward * (end - x), 0))
            if rule == "zero":
                value = np.where(beyond > 0, 0.0, value)
            elif rule in ("exponential", "declining") and beyond.any():
                rate = at(end) / at(end + inward)
                value = value * (_at_most_one(rate) if rule == "declining" else rate) ** beyond
        return value

    @_evaluate.register
    def _from_file(self, node: FromFile, grid: Grid) -> Array:
        lookup = self.loaded.data.lookups[node.path]
        axes = [AXES.index(name) for name in lookup.axes]
        labels = [grid.labels(node, axis) for axis in axes]
        values = np.empty([len(each) for each in labels])
        for index in np.ndindex(values.shape):
            key = [each[i] for each, i in zip(labels, index, strict=True)]
            key = [
                label // 1 if axis == AGE else label for axis, label in zip(axes, key, strict=True)
            ]
            if tuple(key) not in lookup.values:
                what = ", ".join(
                    f"{name} {label}".removesuffix(".0")
                    for name, label in zip(lookup.axes, key, strict=True)
                )
                raise node.refuse(f"{node.file} has no value for {what}. Add that row.")
            values[index] = lookup.values[tuple(key)]
        return values.reshape(
            [len(labels[axes.index(axis)]) if axis in axes else 1 for axis in range(4)]
        )

    @_evaluate.register
    def _tie(self, node: Tie, grid: Grid) -> Array:
        if node.path in self._open_ties:
            raise node.refuse(f"the ties go round in a circle: {' -> '.join(self._open_ties)}.")
        self._open_ties.append(node.path)
        if node.exp:
            value = np.exp(self.get(node.exp, grid))
        elif node.base:
            value = self.get(node.base, grid)
        else:
            weights = np.array(node.weights or [1.0] * len(node.sources))
            value = sum(
                weight * self.get(self.loaded.nodes[path], grid)
                for weight, path in zip(weights / weights.sum(), node.sources, strict=True)
            )
        value = value * self.get(node.times, grid) if node.times else value
        value = value / self.get(node.over, grid) if node.over else value
        value = value + self.get(node.plus, grid) if node.plus else value
        value = value - self.get(node.minus, grid) if node.minus else value
        self._open_ties.pop()
        self.solved.setdefault(node.path, value)
        return value
