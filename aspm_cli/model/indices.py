"""The abundance to which each kind of index is proportional."""

import functools
from collections.abc import Mapping

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.dynamics import in_years
from aspm_cli.model.history import LEAST_SHARE
from aspm_cli.model.production import ProductionHistory
from aspm_cli.model.sampling import Sample, samples_of
from aspm_cli.model.stock_history import StockHistory
from aspm_cli.model.terms import Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.observations import Index, IndexKind, TwoZoneIndex


def index_abundance(
    spec: IndexKind, stocks: Mapping[str, StockHistory], years: np.ndarray, ledger: Ledger
) -> Array:
    values = next(iter(stocks.values())).values
    sampled = [stocks[name] for name in values.loaded.scenario.stocks_of(spec)]
    if isinstance(spec, Index) and (
        pooled := [each for each in sampled if isinstance(each, ProductionHistory)]
    ):
        return sum(each.abundance(spec, years) for each in pooled)
    return abundance(spec, samples_of(spec, stocks, years), values, ledger)


@functools.singledispatch
def abundance(spec: object, samples: list[Sample], values: Values, ledger: Ledger) -> Array:
    raise NotImplementedError(f"no function is registered for {type(spec).__name__}")


@abundance.register
def proportional(spec: Index, samples: list[Sample], values: Values, ledger: Ledger) -> Array:
    return sum(np.sum(_counted(spec, sample), axis=(1, 2)) for sample in samples)


def _counted(spec: Index, sample: Sample) -> Array:
    """What each sex and age adds to the index [year, sex, age]."""
    history, biology = sample.history, sample.history.biology
    if spec.measures == "numbers":
        each = biology.share(sample.ogive, sample.growth)
    elif spec.mean_weight_of is None:
        each = sample.weighted_share(spec.body_weight)
    else:
        fishery = history.fisheries[history.fleet_index(spec.mean_weight_of)]
        ogive, growth = history.ogives[fishery.name], history.growth_when_fished(fishery)
        weight = biology.weighted_share(ogive, growth, history.body_weight(fishery.name)) / (
            biology.share(ogive, growth) + LEAST_SHARE
        )
        each = biology.share(sample.ogive, sample.growth) * in_years(weight, sample.rows)
    if spec.mature:
        mature = biology.share(biology.ogive(biology.stock.maturity), sample.growth)
        each = each * in_years(mature, sample.rows)
    return sample.numbers * each


@abundance.register
def two_zones(spec: TwoZoneIndex, samples: list[Sample], values: Values, ledger: Ledger) -> Array:
    lone, other = sorted(samples, key=lambda each: each.history.name != spec.lone_stock)
    biomass_lone, biomass_other = (
        np.sum(each.selected_biomass(), axis=(1, 2)) for each in (lone, other)
    )
    catch_lone, catch_other = (each.of_fleet(each.history.catches) for each in (lone, other))
    if isinstance(catch_other, np.ndarray) and not catch_other.all():
        year = other.history.years[other.rows][np.argmin(catch_other)]
        raise spec.refuse(
            f"this index needs a catch of {other.history.name} in each of its years, and {year} "
            "has none. Leave that year out."
        )
    share, q_other = values.scalar(spec.mixed_share), values.scalar(spec.q_other)
    alone, mixed = values.scalar(spec.q_alone) * (1 - share), values.scalar(spec.q_mixed) * share
    # The ratio of the two catches gives the share of effort spent in the mixed zone.
    ratio = catch_lone * biomass_other * q_other / (catch_other * biomass_lone)
    effort_share = alone / np.maximum(ratio - mixed + alone, 1e-6 * alone)
    ledger.caution(
        effort_share - 1,
        f"{spec.path}: in some years the fit puts over 100% of the effort in the mixed zone.",
    )
    return (catch_lone + catch_other) * biomass_other * q_other * effort_share / catch_other
