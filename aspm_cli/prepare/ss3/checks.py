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

# SS3 adds this to spawning biomass before it applies the stock-recruit curve.
SPAWNING_OFFSET = 0.1
# Relative differences from SS3: the largest that passes in silence, and the largest that passes.
NEGLIGIBLE, TOLERABLE = 5e-5, 3e-4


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
    """Two conventions of SS3 that the model lacks. Each is measured at the starting values."""
    (history,) = model.stocks.values()
    assert isinstance(history, History)
    life, curve = history.life.in_years([0]), history.recruitment.curve
    with np.errstate(all="ignore"):
        youngest = (
            np.sum(life.fecundity[0, :, 0] * life.sex_share) / per_recruit(life).spawning_biomass
        )
        # A start too small for its catches collapses, which says nothing about the fit.
        low = np.maximum(history.depletion, 0.1)
        shift = curve.recruits(low + SPAWNING_OFFSET / history.unfished_biomass) / curve.recruits(
            low
        )
        youngest, shift = TreeProgram(model.tape, (youngest, shift))(model.space.start)
    findings, offset = source.findings, float(np.abs(shift - 1).max())
    if youngest > TOLERABLE / 3:
        findings.unsupported(
            source.control.biology.first_mature.spot,
            f"spawning at age 0, which gives {youngest:.2%} of unfished spawning output",
            "Make the first mature age 1, or give age 0 no fecundity.",
        )
    if offset > TOLERABLE:
        findings.unsupported(
            source.control.recruitment.log_r0.spot,
            "spawning output so small that the 0.1 which SS3 adds to it moves recruits by "
            f"{offset:.2%}",
            "Give fecundity in smaller units, so that its numbers are larger.",
        )
    elif offset > NEGLIGIBLE:
        findings.warnings.append(
            f"SS3 adds 0.1 to spawning output, which moves recruits by up to {offset:.3%} here. "
            "The scenario does not."
        )
