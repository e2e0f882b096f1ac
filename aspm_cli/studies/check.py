"""Goes as far as it can with a scenario short of fitting it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from aspm_cli.advice.decisions import report_positions
from aspm_cli.advice.projection import Projector
from aspm_cli.model.model import build_model
from aspm_cli.scenario.document import local_path
from aspm_cli.scenario.load import LoadedScenario, load_scenario
from aspm_cli.store.formats import plain
from aspm_cli.store.provenance import RUN_FORMAT
from aspm_cli.studies.fit import fit_model
from aspm_cli.studies.results import results_of


def check_scenario(loaded: LoadedScenario) -> dict[str, Any]:
    if loaded.scenario.start_from:
        load_scenario(local_path(loaded.document.value["start_from"]))
    model = build_model(loaded)
    fit = fit_model(model, model.space.start, search=False)
    cautions = results_of(fit).cautions
    projector = Projector(model, np.atleast_2d(fit.x))
    projector.project()
    report_positions(loaded.scenario.projection, projector.years)
    keys = ("name", "start", "estimated", "lower", "upper")
    summary = {
        "format": RUN_FORMAT,
        "scenario": loaded.name,
        "simulated": loaded.scenario.simulated,
        "first_year": loaded.data.years[0],
        "last_year": loaded.data.years[-1],
        "n_parameters": fit.n_parameters,
        "objective_at_start": fit.optimum.value,
        "tables": [asdict(each) for each in loaded.readings],
        "parameters": [
            {key: getattr(each, key) for key in keys} for each in loaded.parameters.values()
        ],
        "warnings": loaded.warnings
        + [f"At the starting values: {each}" for each in fit.failures + cautions],
    }
    return dict(plain(summary))
