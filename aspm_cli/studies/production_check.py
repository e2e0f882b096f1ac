"""The age-structured production model diagnostic: can catches and indices alone size the stock?"""

from dataclasses import replace

from aspm_cli.scenario.document import Change
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.observations import IndexKind
from aspm_cli.scenario.values import Series

SCALE_KEYS = frozenset(
    {"unfished_biomass", "unfished_recruits", "initial", "initial_depletion", "production"}
)


def stripped(at_estimates: LoadedScenario) -> LoadedScenario:
    """No compositions, deviations or penalties. Only the stocks' scale and starting state, and the
    catchabilities and variances of the indices, are still estimated."""
    nodes, scenario = at_estimates.nodes, at_estimates.scenario
    processes = [
        path
        for path, node in nodes.items()
        if isinstance(node, Series) and node.place.path[0] == "stocks" and node.axis is None
    ]
    dormant = [
        name for name, each in scenario.observations.items() if not isinstance(each, IndexKind)
    ]
    loaded = at_estimates.cut_down(
        [Change.of("penalties", {}), *(Change.of(path, None) for path in processes)], dormant
    )

    def stays_free(name: str) -> bool:
        section, _, key, *_ = *loaded.nodes[name].place.path, None
        return (
            key in SCALE_KEYS
            if section == "stocks"
            else section == "observations" and key != "selectivity"
        )

    held = {
        name: replace(each, estimated=False)
        for name, each in loaded.parameters.items()
        if not stays_free(name)
    }
    return replace(loaded, parameters=loaded.parameters | held)
