"""Loads the converted scenario, and looks for the places where it would part from SS3."""

from pathlib import Path
from typing import Any

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.model.equilibrium import per_recruit
from aspm_cli.model.history import History
from aspm_cli.model.model import Model, build_model
from aspm_cli.prepare.ss3.source import Source
from aspm_cli.prepare.ss3.values import Writer
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.load import from_document
from aspm_cli.scenario.placing import place_nodes
from aspm_cli.scenario.schema import Scenario
from aspm_cli.scenario.validation import validate
from aspm_cli.store.run import SCENARIO

TOLERABLE_SHARE = 1e-4


def narrow_bounds(scenario: dict[str, Any], writer: Writer) -> None:
    """Bounds in SS3 may take in values with no meaning, such as a negative CV."""
    entry = Change.of("", scenario).entry
    nodes = place_nodes(validate(Scenario, entry), entry)
    for path, (line, value) in writer.written.items():
        if isinstance(value, dict) and "bounds" in value:
            domain, (lower, upper) = nodes[path].place.domain, value["bounds"]
            value["bounds"] = [max(lower, domain.low), min(upper, domain.high)]
            if value["bounds"] != [lower, upper]:
                writer.source.findings.warnings.append(
                    f"The bounds of {path} (line {line.spot.line}) were narrowed to keep it "
                    f"{domain}. If the fit ends on that bound, it differs from SS3's."
                )


def model_of(scenario: dict[str, Any], tables: dict[str, bytes]) -> Model:
    entry = Change.of("", scenario).entry
    files = {Path(name): content for name, content in tables.items()}
    return build_model(from_document(entry, Path(SCENARIO), files))


def traced_back(error: InputError, writer: Writer, control_file: str) -> InputError:
    """The problems of a converted scenario, at the lines that they come from if those are known."""
    problems = []
    for each in error.problems:
        own = [path for path in writer.written if f"{each.key}.".startswith(f"{path}.")]
        own += [path for path in writer.written if path.startswith(f"{each.key}.")]
        message = f"not supported, as it would become {each.without_place()}"
        spot = writer.written[own[0]][0].spot if own else None
        problems.append(spot.problem(message) if spot else Problem(message, control_file))
    return InputError(*problems)


def check_spawning(source: Source, model: Model) -> None:
    """SS3 lets fish of age 0 spawn, and the model does not. Their share is that at the start."""
    (history,) = model.stocks.values()
    assert isinstance(history, History)
    life = history.life.in_years([0])
    with np.errstate(all="ignore"):
        share = (
            np.sum(life.fecundity[0, :, 0] * life.sex_share) / per_recruit(life).spawning_biomass
        )
        share = TreeProgram(model.tape, share)(model.space.start)
    if share > TOLERABLE_SHARE:
        source.findings.unsupported(
            source.control.biology.first_mature.spot,
            f"spawning at age 0, which gives {share:.2%} of unfished spawning output",
            "Make the first mature age 1, or give age 0 no fecundity.",
        )
