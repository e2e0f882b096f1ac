"""Sums up draws of the parameters, and judges whether they can be trusted."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from aspm_cli.advice.decisions import QUANTILES
from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.autodiff.tracer import on_tape
from aspm_cli.inference.chain_tests import mixing, older_tests
from aspm_cli.inference.sampler import Chains, Settings
from aspm_cli.model.model import Model
from aspm_cli.model.stock_history import falls_short
from aspm_cli.scenario.priors import LogUniform, Uniform
from aspm_cli.scenario.values import Series
from aspm_cli.store.draws import read_draws
from aspm_cli.store.formats import Row, rows_of
from aspm_cli.store.run import Stored
from aspm_cli.studies.fit import CONVERGED, NOT_CONVERGED
from aspm_cli.studies.results import trace_quantities
from aspm_cli.studies.starts import listed

INCOMPLETE = "incomplete"
MOST_RHAT, LEAST_ESS, MOST_DIVERGENT = 1.05, 100, 0.01
# A posterior reaches a bound if more than the first share of its draws lie within the second
# share of its 95% interval from it.
CROWDING, NEARBY = 0.01, 0.05
# Yearly quantities that posterior.nc holds, besides the parameters.
KEPT_BY_YEAR = ("spawning_biomass", "depletion", "b_over_b_msy", "f_over_f_msy")
SCALE_KEYS = ("q", "unfished_biomass", "unfished_recruits")


def spread(draws: np.ndarray) -> dict[str, np.ndarray]:
    """The mean and quantiles over the first axis."""
    with np.errstate(all="ignore"):
        quantiles = dict(
            zip(QUANTILES, np.quantile(draws, list(QUANTILES.values()), axis=0), strict=True)
        )
        return {"mean": np.mean(draws, axis=0), "median": quantiles.pop("median"), **quantiles}


def summarise_quantities(model: Model, points: np.ndarray) -> list[Row]:
    stocks = TreeProgram(model.tape, trace_quantities(model)[0].stocks)(points)
    return [
        {"stock": stock, "quantity": name, **spread(draws)}
        for stock, quantities in stocks.items()
        for name, draws in quantities.items()
    ]


def stored_points(chain: Stored, model: Model) -> np.ndarray:
    """points[draw, parameter], on the search scale."""
    space, draws = model.space, read_draws(chain, model.space.names)
    return np.clip(space.to_search(draws[np.isfinite(draws[..., 0])]), space.lower, space.upper)


@dataclass(frozen=True)
class Posterior:
    summary: dict[str, Any]
    tables: dict[str, list[Row]]
    draws: dict[str, np.ndarray]  # [chain, draw] or [chain, draw, year]


def summarise_chains(model: Model, chains: Chains, settings: Settings, cores: int) -> Posterior:
    drawn, space, years = np.isfinite(chains.points[..., 0]), model.space, model.loaded.data.years
    points, (traced, conditions) = chains.points[drawn], trace_quantities(model)
    catches = [
        [on_tape(model.tape, part) for part in (each.catches, each.taken)]
        for each in model.stocks.values()
    ]
    conditions += model.ledger.conditions
    breaches = [on_tape(model.tape, np.max(each.breach)) for each in conditions]
    tree = traced, on_tape(model.tape, model.values.parameters(space.names)), catches, breaches
    quantities_at = TreeProgram(model.tape, tree)
    with ThreadPoolExecutor(cores) as pool:
        flat = np.vstack(
            list(pool.map(quantities_at.program.values, np.array_split(points, cores)))
        )
    found, natural, catches, breaches = quantities_at.unflatten(flat)
    single = dict(zip(space.names, natural.T, strict=True)) | found.solved
    for stock, quantities in found.stocks.items():
        single |= {f"stocks.{stock}.{name}": draws for name, draws in quantities.items()}

    def by_chain(draws: np.ndarray) -> np.ndarray:
        padded = np.full((*drawn.shape, *draws.shape[1:]), np.nan)
        padded[drawn] = draws
        return padded

    # The tests need chains of one length, so they take the block that holds most draws.
    lengths = drawn.sum(axis=1)
    length = max(lengths, key=lambda each: each * np.sum(lengths >= each))
    checked = single | {
        f"stocks.{stock}.spawning_biomass.{year}": each["spawning_biomass"][:, i]
        for stock, each in found.yearly.items()
        for i, year in enumerate(years)
    }
    block = by_chain(np.nan_to_num(np.column_stack(list(checked.values()))))[
        lengths >= length, :length
    ]
    mixed = mixing(block, cores)
    older, tallies = older_tests(block, mixed["ess_bulk"])
    names, count = np.array(list(checked), object), len(single)
    columns = {key: mixed[key][:count] for key in ("ess_bulk", "rhat", "ess_tail")}
    table = rows_of(name=names[:count], **spread(np.column_stack(list(single.values()))), **columns)
    yearly = [
        row
        for stock, quantities in found.yearly.items()
        for name, draws in quantities.items()
        for row in rows_of(stock=stock, year=years, quantity=name, **spread(draws))
    ]

    judged = np.isin(
        names,
        [
            *space.names,
            *(
                f"stocks.{stock}.{key}"
                for stock in found.stocks
                for key in ("unfished_biomass", "depletion", "msy")
            ),
        ],
    )
    divergent = float(chains.statistics["diverging"].sum() / drawn.sum())
    verdict, failures = _verdict(
        names[judged], mixed["rhat"][judged], mixed["ess_bulk"][judged], divergent, settings
    )
    if chains.interrupted:
        failures.insert(
            0,
            f"Sampling was interrupted after {len(points):,} draws, so this posterior is "
            "incomplete.",
        )
    warnings = failures + _bound_warnings(model, points)
    shares = {
        each.message: np.mean(breach > 0) for each, breach in zip(conditions, breaches, strict=True)
    }
    for stock, (asked, taken) in zip(model.stocks, catches, strict=True):
        shares[f"{stock}: a past catch could not be taken."] = (
            falls_short(asked, taken).any(axis=(1, 2)).mean()
        )
    warnings += [
        f"In {share:.0%} of draws, {message}"
        for message, share in shares.items()
        if share > CROWDING
    ]
    settings_used = model.loaded.scenario.projection
    summary = {
        "status": INCOMPLETE if chains.interrupted else NOT_CONVERGED if failures else CONVERGED,
        "n_draws": len(points),
        **verdict,
        "older_tests": [asdict(each) for each in tallies],
        "stocks": {
            stock: {name: np.median(draws) for name, draws in each.items()}
            for stock, each in found.stocks.items()
        },
        "chances": {
            stock: {f"p_below_{x:g}": np.mean(each["depletion"] < x) for x in settings_used.below}
            | {f"p_at_least_{x:g}": np.mean(each["depletion"] >= x) for x in settings_used.at_least}
            for stock, each in found.stocks.items()
        },
        "warnings": warnings,
    }
    tables = {
        "posterior.csv": table,
        "timeseries.csv": yearly,
        "convergence.csv": rows_of(name=names, **mixed, **older),
    }
    kept = single | {
        f"stocks.{stock}.yearly.{name}": each[name]
        for stock, each in found.yearly.items()
        for name in KEPT_BY_YEAR
    }
    return Posterior(summary, tables, {name: by_chain(draws) for name, draws in kept.items()})


def _verdict(
    names: np.ndarray, rhat: np.ndarray, ess: np.ndarray, divergent: float, settings: Settings
) -> tuple[dict[str, float], list[str]]:
    figures = {
        "max_rhat": np.fmax.reduce(rhat),
        "min_ess_bulk": np.fmin.reduce(ess),
        "divergent_share": divergent,
    }
    longer, failures = f"--draws {4 * settings.draws} --warmup {2 * settings.warmup}", []
    if np.isnan(rhat).all():
        failures.append(f"The chains are too short to judge, or never moved. Try {longer}.")
    if figures["max_rhat"] > MOST_RHAT:
        failures.append(
            f"The chains disagree: R-hat is {figures['max_rhat']:.2f} for "
            f"{names[np.nanargmax(rhat)]}, above "
            f"{MOST_RHAT}. Try {longer}; if it stays high, look for several optima with `aspm "
            "jitter`."
        )
    if figures["min_ess_bulk"] < LEAST_ESS:
        failures.append(
            f"The effective size of {names[np.nanargmin(ess)]} is {figures['min_ess_bulk']:.0f}, "
            "under "
            f"{LEAST_ESS}. Try {longer}, or a prior on what the data cannot tell."
        )
    if divergent > MOST_DIVERGENT:
        failures.append(
            f"{divergent:.1%} of the draws diverged, so part of the posterior may be missed. Try "
            f"--target-accept {1 - (1 - settings.target_accept) / 5:.4g}, or tighter priors or "
            "bounds."
        )
    return figures, failures


def _bound_warnings(model: Model, points: np.ndarray) -> list[str]:
    space, nodes = model.space, model.loaded.nodes
    near = NEARBY * np.ptp(np.quantile(points, [0.025, 0.975], axis=0), axis=0)
    crowded = (
        np.maximum(
            np.mean(points - space.lower < near, axis=0),
            np.mean(space.upper - points < near, axis=0),
        )
        > CROWDING
    )
    pressed = [name for name, flag in zip(space.names, crowded, strict=True) if flag]
    scales = [name for name in pressed if set(nodes[name].place.path[2:]) & set(SCALE_KEYS)]
    others = [name for name in pressed if name not in scales]
    improper = [
        each.name
        for each, low, high in zip(space.parameters, space.lower, space.upper, strict=True)
        if not np.isfinite(high - low if each.prior else each.upper - each.lower)
        and (each.prior is None or isinstance(each.prior, Uniform | LogUniform))
        and not (isinstance(series := nodes.get(each.prior_owner), Series) and series.has_density)
    ]
    messages = (
        (
            scales,
            "A prior's bound decides the scale of the stock: the posterior of {} reaches it. "
            "Biomass and MSY, above all their means and limits, move with that bound.",
        ),
        (others, "The posterior of {} reaches a bound, which therefore shapes the results."),
        (
            improper,
            "There is no proper prior or pair of bounds for {}, so only the data keep the "
            "posterior finite.",
        ),
    )
    return [message.format(listed(names)) for names, message in messages if names]
