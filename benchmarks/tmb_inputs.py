"""The data and parameters of each TMB template, taken from the scenario that it mirrors.

Whatever does not depend on a parameter is worked out here, so that TMB never pays for it.
"""

import fnmatch
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, gammaln, ndtr

from aspm_cli.model.model import Model
from aspm_cli.scenario.load import LoadedScenario


@dataclass(frozen=True)
class Inputs:
    """`positions` says where in our search vector each of the template's parameters lies."""

    data: dict[str, Any]
    positions: dict[str, np.ndarray]


def _matching(model: Model, *patterns: str) -> np.ndarray:
    names = model.space.names
    return np.array([names.index(x) for each in patterns for x in fnmatch.filter(names, each)])


def _columns(model: Model, *patterns: str) -> np.ndarray:
    return np.column_stack([_matching(model, each) for each in patterns])


def _fixed(loaded: LoadedScenario, owner: str, keys: str) -> list[float]:
    return [loaded.parameters[f"{owner}.{key}"].start for key in keys.split()]


def _proportions(amounts: np.ndarray) -> np.ndarray:
    return amounts / amounts.sum(axis=1, keepdims=True)


def _catches(loaded: LoadedScenario) -> np.ndarray:
    """[year, fleet]"""
    return np.column_stack([sum(each.values()) for each in loaded.data.catches.values()])


def _length_at(loaded: LoadedScenario, stock: str, ages: np.ndarray) -> np.ndarray:
    linf, k, t0 = _fixed(loaded, f"{stock}.growth", "linf k t0")
    return linf * (1 - np.exp(-k * (ages - t0)))


def _weight_at(loaded: LoadedScenario, stock: str, lengths: np.ndarray) -> np.ndarray:
    a, b = _fixed(loaded, f"{stock}.weight", "a b")
    return a * loaded.scenario.units.biomass_per_weight * lengths**b


def carpenter(model: Model) -> Inputs:
    loaded, stock = model.loaded, "stocks.carpenter"
    ages = np.array(loaded.scenario.stocks["carpenter"].ages, float)
    index = loaded.data.indices["observations.cpue"]
    lengths = loaded.data.compositions["observations.lengths"]
    mortality, cv, a50, width = _fixed(
        loaded, stock, "natural_mortality growth.cv maturity.a50 maturity.width"
    )
    fecundity = expit((ages - a50) / width) * _weight_at(
        loaded, stock, _length_at(loaded, stock, ages)
    )
    unfished = np.exp(-mortality * (ages - ages[0]))
    unfished[-1] /= 1 - np.exp(-mortality)
    mid_year = _length_at(loaded, stock, ages + 0.5)
    (dome_age,) = _fixed(loaded, "fleets.linefish", "selectivity.slope_from")
    data = {
        "ages": ages,
        "years_past_dome": np.maximum(ages - dome_age, 0),
        "fecundity": fecundity,
        "catch_weight": _weight_at(loaded, stock, mid_year),
        "catches": _catches(loaded)[:, 0],
        "M": mortality,
        "initial_depletion": _fixed(loaded, stock, "initial.depletion")[0],
        "sigma_r": _fixed(loaded, stock, "recruitment.deviations.sigma")[0],
        "unfished_per_recruit": unfished @ fecundity,
        "log_index": np.log(index.index),
        "index_variance": index.cv**2,
        "key": np.diff(ndtr((lengths.edges / mid_year[:, None] - 1) / cv)),
        "length_years": lengths.years - loaded.data.years[0],
        "proportions": _proportions(lengths.amounts),
        "length_weight": _fixed(loaded, "observations.lengths", "weight")[0],
        # The fewest that settle each root to the tolerance of the comparison.
        "rate_steps": 4,
        "variance_steps": 3,
    }
    patterns = {
        "log_b0": "*.unfished_biomass",
        "deviations": "*.deviations.*",
        "log_steepness": "*.steepness",
        "log_a50": "*.a50",
        "log_width": "*.width",
        "dome_slope": "*.slope",
    }
    return Inputs(data, {key: _matching(model, each) for key, each in patterns.items()})


def redfish(model: Model) -> Inputs:
    loaded, species, units = model.loaded, ("mentella", "fasciatus"), ("unit1", "unit2")
    stocks = [f"stocks.{each}" for each in species]
    surveys = [f"observations.{each}_{unit}" for each in species for unit in units]
    ages, lengths = np.arange(21.0), np.arange(1.0, 56.0)
    indices = [loaded.data.indices[each] for each in surveys]
    surveyed = [loaded.data.compositions[f"{each}_lengths"] for each in surveys]
    marketed = [loaded.data.compositions[f"observations.{unit}_lengths"] for unit in units]
    survey_years = np.unique(np.concatenate([each.years for each in indices + surveyed]))
    market_years = np.unique(np.concatenate([each.years for each in marketed]))
    mean_lengths = [_length_at(loaded, each, ages) for each in stocks]
    priors = [loaded.parameters[f"fleets.{unit}.split.fasciatus.1960"].prior for unit in units]

    def roots(tables: list[Any], years: np.ndarray) -> list[np.ndarray]:
        return [
            np.column_stack([years.searchsorted(each.years), np.sqrt(_proportions(each.amounts))])
            for each in tables
        ]

    data = {
        "lengths": lengths,
        "edges": lengths[:-1] + 0.5,
        "M": np.ravel([_fixed(loaded, each, "natural_mortality") for each in stocks]),
        "mean_length": np.column_stack(mean_lengths),
        "mean_weight": np.column_stack(
            [_weight_at(loaded, *each) for each in zip(stocks, mean_lengths, strict=True)]
        ),
        "class_weight": np.column_stack([_weight_at(loaded, each, lengths) for each in stocks]),
        "class_maturity": np.column_stack(
            [lengths >= loaded.scenario.stocks[each].maturity.first for each in species]
        ),
        "catches": _catches(loaded),
        "split_mean": np.array([each.mean for each in priors]),
        "split_sd": np.array([each.sd for each in priors]),
        "steepness": _fixed(loaded, stocks[0], "recruitment.steepness")[0],
        "sigma_r": _fixed(loaded, stocks[0], "recruitment.deviations.sigma")[0],
        "survey_years": survey_years - loaded.data.years[0],
        "market_years": market_years - loaded.data.years[0],
        "indices": [
            np.column_stack(
                [
                    survey_years.searchsorted(each.years),
                    np.log(each.index),
                    0 * each.index if each.cv is None else each.cv**2,
                ]
            )
            for each in indices
        ],
        "survey_lengths": roots(surveyed, survey_years),
        "market_lengths": roots(marketed, market_years),
        "survey_weight": _fixed(loaded, f"{surveys[0]}_lengths", "weight")[0],
        "market_weight": _fixed(loaded, "observations.unit1_lengths", "weight")[0],
    }
    positions = {
        "log_b0": _matching(model, *(f"{each}.unfished_biomass" for each in stocks)),
        "log_cv": _matching(model, "*.growth.cv"),
        "deviations": _columns(model, *(f"{each}.*.deviations.*" for each in stocks)),
        "log_l50": _matching(model, "*.l50"),
        "log_width": _matching(model, "*.width"),
        "split": _columns(model, *(f"fleets.{unit}.split.*" for unit in units)),
        "log_knots": _columns(model, *(f"{each}.selectivity.*" for each in surveys)),
        "extra_variance": _matching(model, *(f"{each}.*sd" for each in surveys)),
    }
    return Inputs(data, positions)


def ling(model: Model) -> Inputs:
    loaded, stock = model.loaded, "stocks.ling"
    years, ages, edges = loaded.data.years, np.arange(1.0, 31.0), np.arange(30.0, 135.0, 4.0)
    trawl_starts = (1970, 2000, 2007)
    period = np.searchsorted(trawl_starts, years, "right") - 1
    own_curves = {"fis": 3, "non_trawl": 4, "port": 5}  # as numbered in the template

    def rows(name: str, observed: np.ndarray) -> np.ndarray:
        """The year and selectivity curve of each sample."""
        year = observed - years[0]
        own = [curve for prefix, curve in own_curves.items() if name.startswith(prefix)]
        return np.column_stack([year, np.full(len(year), own[0]) if own else period[year]])

    def samples(suffix: str) -> tuple[np.ndarray, np.ndarray, list[Any]]:
        """The rows, counts and tables of the compositions of one kind."""
        specs = {name: each for name, each in loaded.observations.items() if name.endswith(suffix)}
        tables = [loaded.data.compositions[each.path] for each in specs.values()]
        found = [rows(name, table.years) for name, table in zip(specs, tables, strict=True)]
        counts = [
            spec.sample_size_multiplier * table.sample_sizes[:, None] * _proportions(table.amounts)
            for spec, table in zip(specs.values(), tables, strict=True)
        ]
        return np.vstack(found), np.vstack(counts), tables

    length_rows, length_counts, _ = samples("_lengths")
    age_rows, age_counts, _ = samples("_ages")
    keyed_rows, keyed_counts, keyed = samples("_age_at_length")
    keyed_rows, keyed_row = np.unique(keyed_rows, axis=0, return_inverse=True)
    keyed_column = np.concatenate(
        [(x.sexes == "male") * (len(edges) - 1) + edges.searchsorted(x.lengths) for x in keyed]
    )
    indices = {name: loaded.data.indices[f"observations.{name}"] for name in ("cpue", "fis")}
    variance = np.log1p(np.concatenate([each.cv for each in indices.values()]) ** 2)
    mortality, steepness, a, b, a50, ato95 = _fixed(
        loaded,
        stock,
        "natural_mortality recruitment.steepness weight.a weight.b maturity.a50 maturity.ato95",
    )
    strengths = _matching(model, "*.strengths.*")
    spawned = np.array([int(model.space.names[i].rpartition(".")[2]) for i in strengths])
    data = {
        "ages": ages,
        "maturity": expit((ages - a50) * np.log(19) / ato95),
        "edges": edges,
        "M": mortality,
        "steepness": steepness,
        "weight_a": a,
        "weight_b": b,
        "catches": _catches(loaded),
        "trawl_period": period,
        "strength_years": spawned + 1 - years[0],
        "index_rows": np.vstack(
            [
                np.column_stack([rows(name, each.years), np.full(len(each.years), series)])
                for series, (name, each) in enumerate(indices.items())
            ]
        ),
        "log_index": np.log(np.concatenate([x.index for x in indices.values()])) + variance / 2,
        "index_variance": variance,
        "length_rows": length_rows,
        "length_counts": length_counts,
        "age_rows": age_rows,
        "age_counts": age_counts,
        "keyed_rows": keyed_rows,
        "keyed_samples": np.column_stack([keyed_row.ravel(), keyed_column]),
        "keyed_counts": keyed_counts,
        "multinomial_constant": sum(
            gammaln(counts + 1).sum() - gammaln(counts.sum(axis=1) + 1).sum()
            for counts in (length_counts, age_counts, keyed_counts)
        ),
    }
    domes = [f"fleets.trawl.*.{year}.*" for year in trawl_starts] + ["*.fis.selectivity.*"]
    positions = {
        "log_b0": _matching(model, "*.unfished_biomass"),
        "log_cv": _matching(model, "*.growth.cv"),
        "log_linf": _matching(model, "*.linf.*"),
        "log_k": _matching(model, "*.k.*"),
        "t0": _matching(model, "*.t0.*"),
        "log_strengths": strengths,
        "log_domes": _columns(model, *domes),
        "log_flat_tops": _columns(model, "fleets.non_trawl.*", "*.port_lengths.*"),
    }
    return Inputs(data, positions)
