"""Records the equations of a scenario, once."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.program import Program
from aspm_cli.autodiff.tape import Tape
from aspm_cli.autodiff.tracer import Array, Tracer
from aspm_cli.model.audit import check_ties, refuse_unused
from aspm_cli.model.compositions import CompositionFit, score_composition
from aspm_cli.model.history import build_history
from aspm_cli.model.index_likelihood import IndexFit, score_index
from aspm_cli.model.indices import abundance
from aspm_cli.model.penalties import add_penalties
from aspm_cli.model.priors import add_priors
from aspm_cli.model.sampling import samples_of
from aspm_cli.model.space import SearchSpace
from aspm_cli.model.stock_history import StockHistory
from aspm_cli.model.terms import Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.load import LoadedScenario
from aspm_cli.scenario.observations import IndexKind
from aspm_cli.scenario.tables.compositions import Composition


@dataclass(frozen=True)
class Model:
    """Its arrays are traced. More can be recorded on its tape, and any of them replayed."""

    loaded: LoadedScenario
    space: SearchSpace
    tape: Tape
    ledger: Ledger
    stocks: Mapping[str, StockHistory]
    fits: dict[str, IndexFit | CompositionFit]
    solved: dict[str, Array]  # profiled and tied numbers, by path

    @functools.cached_property
    def objective(self) -> Program:
        """The sum of all terms, as a function of the search vector."""
        return Program(self.tape, np.sum(np.stack([term.value for term in self.ledger.terms])))


def build_model(loaded: LoadedScenario) -> Model:
    space = SearchSpace(loaded)
    tape, ledger, scenario = Tape(len(space)), Ledger(), loaded.scenario
    # Fixed values may be anything. What is not finite is reported when the model is evaluated.
    with np.errstate(all="ignore"):
        values = Values(loaded, space, Tracer.inputs(tape))
        stocks = {name: build_history(name, values, ledger) for name in scenario.stocks}
        fits: dict[str, IndexFit | CompositionFit] = {}
        for name, spec in scenario.observations.items():
            data = loaded.data.indices.get(spec.path) or loaded.data.compositions[spec.path]
            samples = samples_of(spec, stocks, np.unique(data.years))
            if isinstance(spec, IndexKind):
                fits[name] = score_index(
                    spec, abundance(spec, samples, values, ledger), values, ledger
                )
            elif isinstance(spec, Composition):
                fits[name] = score_composition(spec, samples, values, ledger)
        refuse_unused(values)
        add_priors(values, ledger)
        add_penalties(values, ledger)
        check_ties(values, ledger)
    solved = {
        path: np.reshape(value, ()) for path, value in values.solved.items() if np.size(value) == 1
    }
    return Model(loaded, space, tape, ledger, stocks, fits, solved)
