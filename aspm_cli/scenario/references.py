"""Checks that the names and paths in a scenario refer to things that exist."""

from collections.abc import Collection

from aspm_cli.scenario.errors import Problems, suggest
from aspm_cli.scenario.fleet import Fleet
from aspm_cli.scenario.nodes import Node
from aspm_cli.scenario.observations import (
    CompositionKind,
    Index,
    MeanSizeKind,
    ObservationKind,
    TwoZoneIndex,
)
from aspm_cli.scenario.penalties import PenaltyForm
from aspm_cli.scenario.production import ProductionStock
from aspm_cli.scenario.schema import Scenario
from aspm_cli.scenario.values import ByStock, Profiled, Series, Tie, ValueNode

AGE_KEYS = (
    *("selectivity", "step", "removes_by", "catch_in", "fleet", "measures", "mature"),
    *("mean_weight_of", "interpolation", "growth", "fleet_ratio", "spr_targets", "yield_formula"),
    *("body_weight", "selectivity_years", "mix_years", "biology_years", "steepness_biology"),
)


def check_references(scenario: Scenario, nodes: dict[str, Node]) -> None:
    problems = Problems()
    _check_family(scenario)
    values = [path for path, node in nodes.items() if isinstance(node, ValueNode)]
    for node in nodes.values():
        with problems.gathering():
            if isinstance(node, Fleet):
                _check_fleet(scenario, node)
            elif isinstance(node, ObservationKind):
                _check_observation(scenario, node)
            elif isinstance(node, ByStock):
                _known(node, "by_stock", node.by_stock, scenario.stocks, "stock")
            elif isinstance(node, Tie):
                _check_tie(node, nodes, values)
            elif isinstance(node, PenaltyForm):
                paths = [each for each in node.of if isinstance(each, str)]
                _known(node, "of", paths, values, "number at the path")
                if node.years and not any(isinstance(nodes[path], Series) for path in paths):
                    raise node.refuse(
                        "this has no effect without a yearly series. Remove it.", "years"
                    )
    for name, stock in scenario.stocks.items():
        with problems.gathering():
            fleets = scenario.fleets_on(name)
            if not fleets:
                raise stock.refuse("no fleet catches this stock. Add it to a fleet's 'stocks'.")
            if isinstance(stock, ProductionStock):
                continue
            if stock.initial and (rates := stock.initial.fishing_rates):
                _known(stock.initial, "fishing_rates", rates, fleets, "fleet on this stock")
                _known(
                    stock.initial, "catches", stock.initial.catches or (), rates, "fishing rate for"
                )
            elif stock.initial and stock.initial.fleet is None and len(fleets) > 1:
                raise stock.initial.refuse(f"say which 'fleet' fished: {', '.join(fleets)}.")
            if stock.initial and stock.initial.fleet is not None:
                _known(stock.initial, "fleet", [stock.initial.fleet], fleets, "fleet on this stock")
    for node, key in (
        (scenario.projection, "fleet_shares"),
        (scenario.reference_points, "fleet_ratio"),
    ):
        with problems.gathering():
            shares = getattr(node, key)
            _known(node, key, shares or (), scenario.fleets, "fleet")
            for name in scenario.stocks if shares is not None else ():
                if not any(shares.get(fleet) for fleet in scenario.fleets_on(name)):
                    raise node.refuse(f"give a share above 0 to a fleet that catches {name}.", key)
    problems.refuse_any()


def _is_production(scenario: Scenario) -> bool:
    return isinstance(next(iter(scenario.stocks.values())), ProductionStock)


def _check_family(scenario: Scenario) -> None:
    """Keys that belong to the other kind of model."""
    if len({type(each) for each in scenario.stocks.values()}) > 1:
        raise scenario.refuse(
            "the stocks must all be age-structured, or all have 'production'.", "stocks"
        )
    problems = Problems()
    for fleet in scenario.fleets.values():
        if fleet.selectivity is None and not _is_production(scenario):
            problems.add(fleet.problem("this key is missing. Add it.", "selectivity"))
    for each in scenario.observations.values():
        stocks = [scenario.stocks.get(name) for name in scenario.stocks_of(each)]
        if _is_production(scenario) and not isinstance(each, Index):
            problems.add(
                each.problem("a production model is fitted only to 'kind: index'.", "kind")
            )
        elif isinstance(each, Index) and each.exact:
            alone = len(stocks) == 1 and scenario.exact_index(scenario.stocks_of(each)[0]) is each
            if not (alone and getattr(stocks[0], "process_error", None)):
                problems.add(
                    each.problem(
                        "this must be the one exact index of a production stock with "
                        "'process_error'.",
                        "exact",
                    )
                )
    users: list[Node] = [
        *scenario.fleets.values(),
        *scenario.observations.values(),
        scenario.reference_points,
    ]
    users += [each.timing for each in scenario.observations.values() if each.timing]
    for node in users if _is_production(scenario) else ():
        for key in filter(node.given, AGE_KEYS + ("years",) * (node is scenario.reference_points)):
            problems.add(node.problem("this has no effect in a production model. Remove it.", key))
    problems.refuse_any()


def _known(node: Node, key: str, names: Collection[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            hint = suggest(name, known)
            hint = hint if len(hint) < 300 else "`aspm check` lists the paths."
            raise node.refuse(f"there is no {what} '{name}'. {hint}", key)
    if len(set(names)) < len(names) and key in ("stocks", "with_fleets"):
        raise node.refuse("a name is listed twice. Keep one.", key)


def _check_fleet(scenario: Scenario, fleet: Fleet) -> None:
    _known(fleet, "stocks", fleet.stocks or (), scenario.stocks, "stock")
    caught = scenario.stocks_of(fleet)
    if fleet.split is not None:
        _known(fleet, "split", fleet.split, caught, "stock of this fleet")
        if len(fleet.split) != len(caught) - 1 or len(caught) == 1:
            raise fleet.refuse("give the share of each of the fleet's stocks but one.", "split")


def _check_observation(scenario: Scenario, observation: ObservationKind) -> None:
    fleet = observation.fleet
    _known(observation, "fleet", [] if fleet is None else [fleet], scenario.fleets, "fleet")
    within = scenario.stocks if fleet is None else scenario.stocks_of(scenario.fleets[fleet])
    _known(observation, "stocks", observation.stocks or (), within, "sampled stock")
    stocks = scenario.stocks_of(observation)
    if fleet is None:
        for key in () if _is_production(scenario) else ("selectivity", "timing"):
            if getattr(observation, key) is None:
                raise observation.refuse(f"name the 'fleet' that it samples, or give its '{key}'.")
        if observation.stocks is None and len(stocks) > 1:
            raise observation.refuse(
                f"list the 'stocks' that it samples, from: {', '.join(stocks)}."
            )
    if isinstance(observation, Index) and observation.mean_weight_of is not None:
        for name in stocks:
            catching = scenario.fleets_on(name)
            _known(observation, "mean_weight_of", [observation.mean_weight_of], catching, "fleet")
    if (
        isinstance(observation, Index)
        and not isinstance(observation.q, Profiled)
        and observation.given("q_average")
    ):
        raise observation.refuse("this has no effect unless q is profiled. Remove it.", "q_average")
    if isinstance(observation, TwoZoneIndex):
        if fleet is None or len(stocks) != 2:
            raise observation.refuse("this kind of index needs a 'fleet' and exactly two stocks.")
        _known(observation, "lone_stock", [observation.lone_stock], stocks, "sampled stock")
    if isinstance(observation, MeanSizeKind) and len(stocks) > 1:
        raise observation.refuse("mean sizes are of one stock. Name it under 'stocks'.")
    others = getattr(observation, "with_fleets", [])
    for name in stocks:
        possible = [each for each in scenario.fleets_on(name) if each != fleet]
        _known(observation, "with_fleets", others, possible, "other fleet on these stocks")
    if others and (fleet is None or observation.selectivity):
        raise observation.refuse(
            "this needs a 'fleet', and no 'selectivity' of its own.", "with_fleets"
        )
    pools = fleet is not None and len(stocks) + len(others) > 1
    if isinstance(observation, CompositionKind) and observation.given("pool_by") and not pools:
        message = "this has no effect unless a fleet's sample pools stocks. Remove it."
        raise observation.refuse(message, "pool_by")


def _check_tie(tie: Tie, nodes: dict[str, Node], values: list[str]) -> None:
    key = "same_as" if tie.same_as else "mean_of"
    _known(tie, key, tie.sources, values, "number at the path")
    for path in tie.sources:
        if isinstance(nodes[path], Profiled):
            raise tie.refuse(f"{path} is profiled. To share it, give it a 'start' instead.", key)
