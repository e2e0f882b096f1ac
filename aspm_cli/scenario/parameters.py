"""The numbers of a scenario that are fixed or estimated, each named by its path."""

import math
from dataclasses import dataclass

from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import InputError, Problem, Problems
from aspm_cli.scenario.nodes import Domain, Node
from aspm_cli.scenario.priors import PriorForm, Uniform
from aspm_cli.scenario.values import Estimate, Fixed, Profiled, Series, ValueNode

# How far inside a limit that cannot itself be taken, such as steepness 0.2, a default bound lies.
MARGIN = 1e-6


@dataclass(frozen=True)
class Parameter:
    name: str
    start: float
    estimated: bool = False
    lower: float = -math.inf
    upper: float = math.inf
    scale: str = "linear"
    phase: int = 1
    prior: PriorForm | None = None
    prior_owner: str = ""  # the path under which its prior is listed: its own, or its series'
    random: bool = False


def collect_parameters(nodes: dict[str, Node]) -> dict[str, Parameter]:
    problems = Problems()
    parameters = {}
    for path, node in nodes.items():
        with problems.gathering():
            if isinstance(node, ValueNode):
                _check_kind(node)
            if isinstance(node, Fixed | Estimate):
                parameters[path] = _parameter(node, nodes.get(".".join(node.place.path[:-1])))
    problems.refuse_any()
    if sum(each.estimated for each in parameters.values()) > limits.PARAMETERS:
        message = f"more than the limit of {limits.PARAMETERS:,} estimated parameters."
        raise InputError(Problem(message, nodes[""].place.entry.origin.name))
    return parameters


def _check_kind(node: ValueNode) -> None:
    domain = node.place.domain
    if node.varies_by and node.varies_by not in domain.by:
        allowed = f"only by {', '.join(domain.by)}" if domain.by else "not at all"
        raise node.refuse(f"this cannot vary by {node.varies_by}; here it can vary {allowed}.")
    if isinstance(node, Profiled):
        if not domain.profiled:
            raise node.refuse("only a catchability or a variance can be profiled. Give a 'start'.")
        if node.bounds and node.bounds[1] <= 0:
            raise node.refuse("the upper bound must be above 0.", "bounds")


def _parameter(node: Fixed | Estimate, parent: Node | None) -> Parameter:
    domain = node.place.domain
    series = parent if isinstance(parent, Series) and node.place.path[-1].isdecimal() else None
    # The years of a series share its settings, so a fault in those is reported once, there.
    owner = series if series and not node.place.written else node
    start = node.value if isinstance(node, Fixed) else node.start
    own_prior = node.prior if isinstance(node, Estimate) else None
    prior = own_prior or (series.prior if series else None)
    prior_owner = series.path if series else node.path
    if not domain.holds(start):
        raise owner.refuse(f"{start:g} is not allowed here: it must be {domain}.")
    if prior and prior.needs_positive and start <= 0:
        raise owner.refuse(f"this prior needs a value above 0, not {start:g}.")

    bounds = node.bounds if isinstance(node, Estimate) else series.bounds if series else None
    if bounds and not bounds[0] <= start <= bounds[1]:
        message = (
            f"{start:g} is outside the bounds [{bounds[0]:g}, {bounds[1]:g}]. Move one of them."
        )
        raise owner.refuse(message)
    if isinstance(node, Fixed):
        return Parameter(node.path, start, prior=prior, prior_owner=prior_owner)

    if bounds and any(
        math.isfinite(end) and not domain.low <= end <= domain.high for end in bounds
    ):
        raise owner.refuse(f"the bounds must keep it {domain}.", "bounds")
    lower, upper = _inside(bounds or (-math.inf, math.inf), domain)
    positive = lower > 0 or (lower == 0 and domain.open_low) or bool(prior and prior.needs_positive)
    scale = node.scale or ("log" if positive else "linear")
    if (scale == "log" and (start <= 0 or (lower < 0 and not positive))) or (
        scale == "square" and lower < 0
    ):
        raise owner.refuse(f"the {scale} scale needs a positive start and lower bound.", "scale")
    if positive and lower <= 0:
        lower = 0.0 if scale == "log" else min(MARGIN, start)
    if isinstance(prior, Uniform) and not math.isfinite(upper - lower):
        raise owner.refuse("a uniform prior needs both 'bounds'.", "prior")
    if node.random and (math.isfinite(upper) or lower > (0 if scale == "log" else -math.inf)):
        raise owner.refuse("a random effect cannot have bounds. Remove them, or 'random'.")
    if node.random and prior is None and not (series and series.has_density):
        raise owner.refuse("a random effect needs a distribution. Give it a 'prior'.")
    lower, upper = min(lower, start), max(upper, start)
    return Parameter(
        node.path,
        start,
        node.estimate,
        lower,
        upper,
        scale,
        node.phase,
        prior,
        prior_owner,
        node.random,
    )


def _inside(bounds: tuple[float, float], domain: Domain) -> tuple[float, float]:
    lower, upper = max(bounds[0], domain.low), min(bounds[1], domain.high)
    if domain.open_low and lower == domain.low != 0:
        lower += MARGIN
    if domain.open_high and upper == domain.high:
        upper -= MARGIN
    return lower, upper
