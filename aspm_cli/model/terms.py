"""What the parts of a model hand back: terms of the objective, and conditions on the result."""

from dataclasses import dataclass, field

from aspm_cli.autodiff.tracer import Array

DATA, PROCESS, PRIOR, PENALTY = "data", "process", "prior", "penalty"


@dataclass(frozen=True)
class Term:
    """One component of the objective, named by the path of what it belongs to."""

    name: str
    kind: str
    value: Array


@dataclass(frozen=True)
class Condition:
    """It is broken if any element of `breach` is above 0. If `fatal`, the result means nothing."""

    breach: Array
    message: str
    fatal: bool


@dataclass
class Ledger:
    terms: list[Term] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)

    def add(self, name: str, kind: str, value: Array) -> None:
        self.terms.append(Term(name, kind, value))

    def require(self, breach: Array, message: str) -> None:
        self.conditions.append(Condition(breach, message, fatal=True))

    def caution(self, breach: Array, message: str) -> None:
        self.conditions.append(Condition(breach, message, fatal=False))
