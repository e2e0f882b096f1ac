"""The proportions that each kind of composition expects."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.biology import Biology, class_shares, normal_below
from aspm_cli.model.compression import Compressed, Compressor
from aspm_cli.model.expected import Expected, Fish, KeyedFish
from aspm_cli.model.likelihoods import Evidence, Score, score
from aspm_cli.model.sampling import Sample
from aspm_cli.model.terms import DATA, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.observations import (
    AgeAtLength,
    AgeComposition,
    LengthComposition,
    MeanSizeAtAge,
    ObservationKind,
)
from aspm_cli.scenario.tables.compositions import CLOSE, Composition, CompositionData
from aspm_cli.scenario.tables.mean_sizes import MeanSizeData
from aspm_cli.scenario.tables.tallies import BOTH, MALE

LEAST_AGEING_SD = 1e-9
# Stocks are mixed by their numbers in a year in which the fleet took nothing.
LEAST_RATE = 1e-30


@dataclass(frozen=True)
class CompositionFit:
    data: CompositionData
    evidence: Evidence
    predicted: Array  # [sample, class]
    score: Score
    uncompressed: Array  # as `predicted`, before any compression


def check_sexes(spec: ObservationKind, sample: Sample, sexes: np.ndarray) -> None:
    if sample.history.biology.stock.sexes == 1 and (sexes != BOTH).any():
        raise spec.refuse(
            f"the table is by sex. Give stocks.{sample.history.name} 'sexes: 2', or add the "
            "sexes together in the table."
        )


def score_composition(
    spec: Composition, samples: list[Sample], values: Values, ledger: Ledger
) -> CompositionFit:
    """`samples` are of the distinct years of the data, in order."""
    data = values.loaded.data.compositions[spec.path]
    year_of = np.unique(data.years, return_inverse=True)[1]
    parts = []
    for sample in samples:
        check_sexes(spec, sample, data.sexes)
        weight = 1.0
        if len(samples) > 1 and spec.fleet and spec.pool_by == "catch":
            weight = (sample.of_fleet(sample.history.trajectory.rates) + LEAST_RATE)[year_of]
        parts.append((expected_fish(spec, sample, data, year_of), weight))
    expected, evidence = Expected(parts), _evidence(spec, data, values)
    uncompressed, kept = expected.everywhere, np.ones(1, bool)
    if spec.compression:
        compressor = Compressor.of(spec.compression, evidence.observed, data.joint)
        expected, kept = Compressed(parts, compressor), compressor.kept
        evidence = replace(evidence, observed=compressor(evidence.observed))
    scored = score(spec.likelihood, evidence, expected, values)
    if not kept.all():
        scored = replace(scored, residuals=np.where(kept, scored.residuals, np.nan))
    ledger.add(spec.path, DATA, scored.value)
    return CompositionFit(data, evidence, expected.everywhere, scored, uncompressed)


def _evidence(spec: Composition, data: CompositionData, values: Values) -> Evidence:
    totals = data.amounts.sum(axis=1, keepdims=True)
    as_given = not getattr(spec.likelihood, "rescale_observed", True)
    if as_given and np.abs(totals - 1).max() > 0.05:
        raise spec.likelihood.refuse(
            "the table's proportions must sum to about 1.", "rescale_observed"
        )
    sizes = np.full(len(totals), np.nan) if data.sample_sizes is None else data.sample_sizes
    if spec.sample_size:
        sizes = values.known_yearly(spec.sample_size, data.years)
    return Evidence(
        data.amounts if as_given else data.amounts / totals,
        np.maximum(spec.sample_size_multiplier * sizes[:, None], spec.least_sample_size),
        values.known_yearly(spec.weight, data.years)[:, None],
    )


@functools.singledispatch
def expected_fish(spec: object, sample: Sample, data: CompositionData, year_of: np.ndarray) -> Fish:
    raise NotImplementedError(f"no function is registered for {type(spec).__name__}")


def _by_sample(fish: Array, data: CompositionData, year_of: np.ndarray) -> Fish:
    """From fish[year, sex, class]."""
    if data.joint:
        return Fish(fish[year_of].reshape(len(year_of), -1))
    both = data.sexes == BOTH
    if both.any():
        fish = np.concatenate([fish, np.sum(fish, axis=1, keepdims=True)], axis=1)
    return Fish(fish[year_of, np.where(both, -1, data.sexes == MALE)])


def _membership(points: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """1 where a point lies in a class [point, class]."""
    return 1.0 * ((points[:, None] >= lower) & (points[:, None] < upper))


def _fits_classes(biology: Biology, edges: np.ndarray) -> bool:
    """Whether these edges are all edges of the stock's own length classes."""
    inner, own = edges[np.isfinite(edges)], biology.edges[1:-1]
    return own.size > 0 and bool((np.abs(inner[:, None] - own).min(axis=1) < CLOSE).all())


def _misfit(spec: Composition, biology: Biology) -> Exception:
    return spec.refuse(
        "selectivity is by length, so each of this table's length classes must be made of whole "
        f"classes of {biology.stock.path}.lengths. Change one or the other."
    )


@expected_fish.register
def lengths(
    spec: LengthComposition, sample: Sample, data: CompositionData, year_of: np.ndarray
) -> Fish:
    biology, by_length = sample.history.biology, sample.ogive.by_length
    by_sex = np.swapaxes(sample.numbers * sample.ogive.by_age, 0, 1)
    if by_length is None:
        fish = np.swapaxes(by_sex @ biology.key(spec, sample.growth, data.edges), 0, 1)
        return _by_sample(fish, data, year_of)
    if not _fits_classes(biology, data.edges):
        raise _misfit(spec, biology)
    fish = np.swapaxes(by_sex @ biology.key(spec, sample.growth), 0, 1) * by_length
    pooling = _membership(biology.midpoints, data.edges[:-1], data.edges[1:])
    return _by_sample(fish @ pooling, data, year_of)


@expected_fish.register
def ages(spec: AgeComposition, sample: Sample, data: CompositionData, year_of: np.ndarray) -> Fish:
    return _by_sample(
        sample.selected() @ reading_chances(spec, sample.history.biology, data), data, year_of
    )


@expected_fish.register
def ages_at_length(
    spec: AgeAtLength, sample: Sample, data: CompositionData, year_of: np.ndarray
) -> Fish:
    lengths, length_of = np.unique(data.lengths, return_inverse=True)
    biology, both = sample.history.biology, data.sexes == BOTH
    numbers = sample.numbers * sample.ogive.by_age
    chance = _chance_of_length(spec, sample, lengths, pooled=data.joint or bool(both.any()))
    chance = np.broadcast_to(chance, (len(chance), biology.stock.sexes, *chance.shape[2:]))
    year_row = year_of % len(chance)
    sex = (data.sexes == MALE).astype(int)
    fish = numbers[year_of, sex] * chance[year_row, sex, length_of]
    reading = reading_chances(spec, biology, data)

    def read(by_age: Array) -> Array:
        return by_age @ reading if reading.ndim == 2 else (by_age[:, None] @ reading[year_of])[:, 0]

    exact = not isinstance(reading, Tracer) and reading.ndim == 2 and np.isin(reading, (0, 1)).all()
    if data.joint:
        males = numbers[year_of, 1] * chance[year_row, 1, length_of]
        return Fish(np.concatenate([read(fish), read(males)], axis=1))
    if biology.stock.sexes == 2 and both.any():
        fish = fish + both[:, None] * numbers[year_of, 1] * chance[year_row, 1, length_of]
    elif len(chance) == 1 and exact:
        return KeyedFish(fish @ reading, numbers, chance[0], reading, year_of, sex, length_of)
    return Fish(read(fish))


def _chance_of_length(
    spec: AgeAtLength, sample: Sample, lengths: np.ndarray, pooled: bool
) -> Array:
    """chance[year, sex, length, age] that a fish has each length and is selected at it."""
    biology, by_length, width = sample.history.biology, sample.ogive.by_length, spec.lengths.width
    if width is None:
        z, slope = biology.standard_scores(spec, sample.growth, lengths)
        chance = (slope * np.exp(-0.5 * z**2))[None]
        if by_length is not None:
            chance = (
                chance * by_length[:, :, np.searchsorted(biology.edges, lengths, "right") - 1, None]
            )
        return chance
    lower = lengths - 0.5 * width * (spec.lengths.labels == "centre")
    upper = lower + width
    if by_length is None and spec.lengths.from_stock:
        biology.key(spec, sample.growth)
        by_length = np.ones((1, 1, len(biology.midpoints)))
    if by_length is None:
        edges = np.unique(np.round(np.concatenate([lower, upper]), 9))
        key = biology.key(spec, sample.growth, edges)[:, :, np.searchsorted(edges, lower - CLOSE)]
        return np.swapaxes(key, 1, 2)[None]
    member = _membership(biology.midpoints, lower, upper).T
    ends = np.concatenate([lower, upper])
    inside = (ends > biology.midpoints[0]) & (ends < biology.midpoints[-1])
    if not member.any(axis=1).all() or not _fits_classes(biology, ends[inside]):
        raise _misfit(spec, biology)
    key = np.swapaxes(biology.key(spec, sample.growth), 1, 2)
    mixes = (pooled and biology.stock.sexes == 2) or len(
        biology.values.loaded.scenario.stocks_of(spec)
    ) + len(spec.with_fleets) > 1
    if member.sum(axis=1).max() == 1 and not mixes:  # selectivity cancels within a class
        return key[None, :, member.argmax(axis=1)]
    return member @ (key * by_length[..., None])


def reading_chances(
    spec: AgeComposition | AgeAtLength | MeanSizeAtAge,
    biology: Biology,
    data: CompositionData | MeanSizeData,
) -> Array:
    """The chance [age, class] that a fish is read into each class.

    If the errors change, it is [year, age, class] for the distinct years of the data.
    """
    ages, error = biology.ages, spec.ageing_error
    lower, upper = data.edges[:-1], data.edges[1:]
    if error and error.matrix:
        chances = biology.values.loaded.data.lookups[error.path].values
        if lacking := set(ages.tolist()) - {age for age, _ in chances}:
            raise error.matrix.refuse(f"the table has no rows for age {min(lacking):g}. Add them.")
        read = np.unique(np.array(list(chances), float)[:, 1])
        matrix = np.array([[chances.get((age, each), 0.0) for each in read] for age in ages])
        return matrix / matrix.sum(axis=1, keepdims=True) @ _membership(read, lower, upper)
    if data.labels[0] < ages[0] or data.labels[-1] > ages[-1]:
        raise spec.bins.refuse(
            f"the classes run from {data.labels[0]:g} to {data.labels[-1]:g}, beyond the stock's "
            f"ages of {ages[0]:g} to {ages[-1]:g}. Pool them by giving 'first' and 'last' here."
        )
    if error is None:
        return _membership(ages, lower, upper)
    years = np.unique(data.years)
    spread = biology.by_age(error.cv or error.sd, years)[:, 0, :, None]  # type: ignore[arg-type]
    sd = np.maximum(spread * ages[:, None], LEAST_AGEING_SD) if error.cv else spread
    # Readings beyond the youngest and oldest ages count as those ages.
    edges = np.where(
        data.edges < ages[0], -np.inf, np.where(data.edges > ages[-1], np.inf, data.edges)
    )
    mean = biology.by_age(error.mean, years)[:, 0, :, None] if error.mean else ages[:, None]
    shares = class_shares(*normal_below((edges[np.isfinite(edges)] - mean) / sd), edges, axis=2)
    return shares if len(shares) > 1 else shares[0]
