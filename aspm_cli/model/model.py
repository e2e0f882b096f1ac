"""Records the equations of a scenario, once."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.autodiff.program import Program, TreeProgram
from aspm_cli.autodiff.tape import Tape
from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.audit import check_ties, refuse_unused
from aspm_cli.model.compositions import CompositionFit, score_composition
from aspm_cli.model.history import build_history
from aspm_cli.model.index_likelihood import IndexFit, score_index
from aspm_cli.model.indices import index_abundance
from aspm_cli.model.mean_sizes import MeanSizeFit, score_mean_sizes
from aspm_cli.model.penalties import add_penalties
from aspm_cli.model.priors import add_priors
from aspm_cli.model.production import build_production
from aspm_cli.model.sampling import samples_of
from aspm_cli.model.space import SearchSpace
from aspm_cli.model.stock_history import StockHistory
from aspm_cli.model.terms import PROCESS, Condition, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.observations import IndexKind, MeanSizeKind, ObservationKind
from aspm_cli.scenario.parameters import Parameter
from aspm_cli.scenario.stock import Stock
from aspm_cli.scenario.tables.compositions import Composition

ObservationFit = IndexFit | CompositionFit | MeanSizeFit


@dataclass(frozen=True)
class Model:
    """Its arrays are traced. More can be recorded on its tape, and any of them replayed."""

    loaded: LoadedScenario
    space: SearchSpace
    tape: Tape
    ledger: Ledger
    stocks: Mapping[str, StockHistory]
    fits: dict[str, ObservationFit]
    solved: dict[str, Array]  # profiled and tied numbers, by path
    values: Values

    @property
    def total(self) -> Array:
        return np.sum(np.stack([term.value for term in self.ledger.terms]))

    @functools.cached_property
    def objective(self) -> Program:
        """The sum of all terms, as a function of the search vector."""
        return Program(self.tape, self.total)

    @functools.cached_property
    def feasibility(self) -> TreeProgram[tuple[list[Condition], dict[str, tuple[Array, Array]]]]:
        """The conditions that a result must meet, and each stock's catches as given and taken."""
        catches = {name: (each.catches, each.taken) for name, each in self.stocks.items()}
        return TreeProgram(self.tape, ([x for x in self.ledger.conditions if x.fatal], catches))


def build_model(loaded: LoadedScenario, x: Tracer | None = None) -> Model:
    """`x` is the search vector as a function of something else, already on a tape."""
    space, ledger = SearchSpace(loaded), Ledger()
    x = Tracer.inputs(Tape(len(space))) if x is None else x
    # Fixed values may be anything. What is not finite is reported when the model is evaluated.
    with np.errstate(all="ignore"):
        values = Values(loaded, space, x)
        stocks: dict[str, StockHistory] = {
            name: build_history(name, stock, values, ledger)
            if isinstance(stock, Stock)
            else build_production(name, stock, values, ledger)
            for name, stock in loaded.scenario.stocks.items()
        }
        fits = {
            name: _score(spec, stocks, values, ledger) for name, spec in loaded.observations.items()
        }
        for each in loaded.scenario.parameters.values():
            if getattr(each, "prior", None):
                values.scalar(each)
        if loaded.dormant is None:
            refuse_unused(values)
        elif unread := [each for each in space.parameters if each.name not in values.read]:
            held = {each.name: Parameter(each.name, each.start) for each in unread}
            return build_model(replace(loaded, parameters=loaded.parameters | held))
        add_priors(values, ledger)
        add_penalties(values, ledger)
        check_ties(values, ledger)
        if (space.random & space.is_transformed).any():
            # Random effects are integrated over the search scale, and their densities are not on
            # it.
            ledger.add(
                "random_effects.jacobian", PROCESS, -np.sum(space.log_slopes(x)[space.random])
            )
    solved = {
        path: np.reshape(value, ()) for path, value in values.solved.items() if np.size(value) == 1
    }
    return Model(loaded, space, x.tape, ledger, stocks, fits, solved, values)


def _score(
    spec: ObservationKind, stocks: Mapping[str, StockHistory], values: Values, ledger: Ledger
) -> ObservationFit:
    data = values.loaded.data
    if isinstance(spec, IndexKind):
        return score_index(
            spec,
            index_abundance(spec, stocks, data.indices[spec.path].years, ledger),
            values,
            ledger,
        )
    samples = samples_of(spec, stocks, np.unique(data.years_of(spec.path)))
    if isinstance(spec, MeanSizeKind):
        return score_mean_sizes(spec, samples, values, ledger)
    assert isinstance(spec, Composition)
    return score_composition(spec, samples, values, ledger)
