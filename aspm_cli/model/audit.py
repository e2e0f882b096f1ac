"""Finds what a scenario asks for that its model cannot honour."""

import numpy as np

from aspm_cli.model.terms import Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.biology import GrowthForm, LengthClasses
from aspm_cli.scenario.errors import InputError
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.priors import LogUniform, Uniform
from aspm_cli.scenario.values import Fixed, Series, Tie, ValueNode


def refuse_unused(values: Values) -> None:
    """Refuse each outermost value that the equations never read."""
    read = {tuple(values.loaded.nodes[path].place.path) for path in values.read}
    reached = {path[:length] for path in read for length in range(len(path) + 1)}
    unused: dict[tuple[str, ...], str] = {}
    for node in values.loaded.nodes.values():
        path = node.place.path
        in_series = isinstance(values.loaded.nodes.get(".".join(path[:-1])), Series)
        checked = isinstance(node, ValueNode | GrowthForm | LengthClasses) and (
            node.place.written or in_series
        )
        if (
            checked
            and path not in reached
            and not any(path[:n] in unused for n in range(len(path)))
        ):
            unused[path] = node.path
    if unused:
        message = "this has no effect, since nothing uses it. Remove it, or set it to null."
        raise InputError(
            *(values.loaded.nodes[path].problem(message) for path in list(unused.values())[:20])
        )


def check_ties(values: Values, ledger: Ledger) -> None:
    """A tie can carry a number to where its key does not allow it."""
    for path, value in values.solved.items():
        node = values.loaded.nodes[path]
        domain = node.place.domain
        if isinstance(node, Tie) and str(domain):
            excess = [value - domain.high] * (domain.high < np.inf) + [domain.low - value] * (
                domain.low > -np.inf
            )
            ledger.require(np.stack(excess), f"{path}: the tie gives a value that is not {domain}.")


def uninformed_selectivity(loaded: LoadedScenario) -> list[str]:
    """Estimated parameters of a fleet's selectivity on which no observation or prior bears.

    They change the fit a little through the ages that are removed, but that does not measure them.
    """
    scenario, observed = loaded.scenario, set()
    curves = {name: each.selectivity for name, each in scenario.fleets.items() if each.selectivity}
    if not curves:
        return []
    for spec in scenario.observations.values():
        if not (isinstance(spec.weight, Fixed) and spec.weight.value == 0):
            for fleet in (spec.fleet, *getattr(spec, "with_fleets", ())):
                observed |= drawn_on(loaded, (spec.selectivity or curves[str(fleet)]).path)
    roots = tuple(each.path + "." for each in curves.values())
    return [
        name
        for name, each in loaded.parameters.items()
        if each.estimated
        and (name + ".").startswith(roots)
        and name not in observed
        and (each.prior is None or isinstance(each.prior, Uniform | LogUniform))
    ]


def drawn_on(loaded: LoadedScenario, root: str) -> set[str]:
    """The paths at and below `root`, and below everything that those are tied to."""
    found, waiting = set(), [root]
    while waiting:
        prefix = waiting.pop() + "."
        for path, node in loaded.nodes.items():
            if (path + ".").startswith(prefix) and path not in found:
                found.add(path)
                waiting += node.sources if isinstance(node, Tie) else []
    return found
