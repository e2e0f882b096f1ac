"""Cuts the last years off a scenario, as its author would have written it then."""

from collections.abc import Iterable

import numpy as np

from aspm_cli.scenario.document import Change
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.observations import Index, IndexKind
from aspm_cli.scenario.penalties import PenaltyForm
from aspm_cli.scenario.recruitment import CohortSeries
from aspm_cli.scenario.stock import Stock
from aspm_cli.scenario.values import EachYear, Series


def peeled(loaded: LoadedScenario, last: int, hindcast: bool = False) -> LoadedScenario:
    """With nothing known after the year `last`.

    For a hindcast the model runs a year further, with that year's catch. Its index values are
    then there to be predicted, but have no weight.
    """
    scenario, data, end = loaded.scenario, loaded.data, last + hindcast
    changes = [
        Change.of("years", f"{data.years[0]}-{end}"),
        Change.of("reference_points", {}),
        Change.of("projection", {}),
    ]
    for fleet in scenario.fleets.values():
        # A fleet that had not begun is left with a year outside the model, and so with no catch.
        fished = [year for year in fleet.catch.years or data.years if year <= end] or [
            data.years[0] - 1
        ]
        entry = fleet.catch.place.entry
        if isinstance(entry.value, str):
            changes += [Change.of(fleet.catch.path, {}), Change(f"{fleet.catch.path}.file", entry)]
        changes.append(Change.of(f"{fleet.catch.path}.years", year_ranges(fished)))

    dormant = []
    for name, spec in scenario.observations.items():
        observed = data.years_of(spec.path)
        years = observed[observed <= last]
        if not years.size:
            dormant.append(name)
            continue
        if (
            hindcast
            and isinstance(spec, IndexKind)
            and end in observed
            and not (isinstance(spec, Index) and spec.exact)
        ):
            weight = spec.weight.place.entry.plain() if spec.given("weight") else 1
            changes.append(
                Change.of(f"{spec.path}.weight", {"by_year": {years[0]: weight, end: 0}})
            )
            years = np.append(years, end)
        changes.append(Change.of(f"{spec.path}.years", year_ranges(years)))

    ends = {
        path: end if isinstance(node, EachYear) else last - _lag(loaded, node)
        for path, node in loaded.nodes.items()
        if isinstance(node, Series)
    }
    emptied = [
        path for path, final in ends.items() if min(_years(loaded, path), default=final) > final
    ]
    for path, final in ends.items():
        changes += _cut_series(loaded, path, final, path in emptied)
    for penalty in scenario.penalties.values():
        changes += _cut_penalty(penalty, ends, emptied)
    return loaded.cut_down(changes, dormant)


def _years(loaded: LoadedScenario, path: str) -> tuple[int, ...]:
    return getattr(loaded.nodes[path], "years", ())


def _lag(loaded: LoadedScenario, series: Series) -> int:
    stock = loaded.scenario.stocks.get(series.place.path[1])
    by_spawning = isinstance(series, CohortSeries) and series.labelled_by == "spawning"
    return stock.lag if by_spawning and isinstance(stock, Stock) else 0


def _up_to(path: str, years: Iterable[int], final: int) -> Change:
    return Change.of(path, year_ranges(year for year in years if year <= final) or None)


def _cut_series(loaded: LoadedScenario, path: str, final: int, emptied: bool) -> list[Change]:
    series = loaded.nodes[path]
    assert isinstance(series, Series)
    if not series.years or (emptied and isinstance(series, EachYear)):
        return []
    if emptied:
        return [Change.of(path, None)]
    changes = [_up_to(f"{path}.years", series.years, final)]
    changes += [
        Change.of(item.path, None)
        for year, item in series.single_years.items()
        if int(year) > final and item.place.written
    ]
    for key in ("standardise", "sum_to_zero"):
        if years := getattr(series, key, None):
            changes.append(_up_to(f"{path}.{key}", years, final))
    return changes


def _cut_penalty(penalty: PenaltyForm, ends: dict[str, int], emptied: list[str]) -> list[Change]:
    finals = [ends[each] for each in penalty.of if each in ends]
    if any(each in emptied for each in penalty.of) or (
        penalty.years and penalty.years[0] > min(finals)
    ):
        return [Change.of(penalty.path, None)]
    return [_up_to(f"{penalty.path}.years", penalty.years, min(finals))] if penalty.years else []
