"""The parameter lines of the control file, with the lines that make them change over time."""

from dataclasses import dataclass, field

from aspm_cli.prepare.ss3.tokens import Spot, Tokens

AUTOGENERATE = -12345
MULTIPLY, ADD, WALK, REVERTING_WALK = 1, 2, 3, 4
KEEP_LAST = 20


@dataclass(eq=False)
class Parameter:
    name: str
    spot: Spot
    lower: float
    upper: float
    value: float
    prior_mean: float
    prior_sd: float
    prior_type: int
    phase: int
    # A long line's other columns: environment, deviation link, years and phase, blocks and link.
    timing: tuple[int, ...] = (0,) * 7
    blocks: list[tuple[range, "Parameter"]] = field(default_factory=list)
    deviations: "Deviations | None" = None

    @property
    def varies(self) -> bool:
        return bool(self.timing[0] or self.timing[1] or self.timing[5])

    @property
    def block_link(self) -> int:
        return self.timing[6]

    def make_setting(self) -> None:
        """For a line that SS3 never estimates and gives no prior."""
        self.phase, self.prior_type = -1, 0


@dataclass
class Deviations:
    link: int
    keep_last: bool
    years: range
    phase: int
    sd: Parameter
    values: dict[int, float] = field(default_factory=dict)


def read_line(file: Tokens, name: str, long: bool = True) -> Parameter:
    what = f"the line of {name}"
    lower, spot = file.number(what), file.spot
    upper, value, mean, sd = file.row(4, what).values
    prior = file.whole(f"0 to 6, for the type of prior of {name}", most=6)
    phase = int(file.number(f"the phase of {name}"))
    parameter = Parameter(name, spot, lower, upper, value, mean, sd, prior, phase)
    if long:
        parameter.timing = tuple(int(each) for each in file.row(7, what).values)
    return parameter


def read_lines(file: Tokens, name: str, count: int, long: bool = True) -> list[Parameter]:
    return [read_line(file, f"{name} {i + 1}", long) for i in range(count)]


@dataclass(frozen=True)
class TimeVariation:
    """The control file's settings for every parameter that changes over time."""

    patterns: list[list[range]]
    bounded: bool  # changes are made on a logistic scale
    reads: tuple[float, ...]  # for each section, whether its short lines are in the file
    years: range  # those of the model and its forecast

    def read(self, file: Tokens, section: int, parameters: list[Parameter]) -> list[Parameter]:
        """The short lines that follow a section's long ones."""
        lines = []
        for each in parameters:
            if not each.varies:
                continue
            own = self._read_own(file, each) if self.reads[section] else None
            if own is None or any(line.lower == AUTOGENERATE for line in own):
                file.findings.unsupported(
                    each.spot,
                    "time-varying parameter lines that SS3 generates",
                    "Run SS3 once, and take the lines from its control.ss_new.",
                )
            if self.bounded:
                file.findings.unsupported(
                    each.spot, "time variation on a logistic scale", "Use bound check 1 or 3."
                )
            lines += own or []
        return lines

    def _read_own(self, file: Tokens, base: Parameter) -> list[Parameter]:
        environment, link, first, last, phase, pattern, _ = base.timing
        refuse, lines = file.findings.unsupported, []
        if pattern > len(self.patterns) or (pattern > 0 and base.block_link not in range(4)):
            raise base.spot.error("there is no such block pattern or block function. Correct it.")
        if pattern > 0:
            blocks = self.patterns[pattern - 1]
            lines += read_lines(file, f"{base.name}, block", len(blocks), long=False)
            base.blocks = list(zip(blocks, lines, strict=True))
        elif pattern < 0:
            refuse(base.spot, "a trend in a parameter", "Use blocks or deviations.")
            lines += read_lines(file, f"{base.name}, trend", 3, long=False)
        if environment:
            refuse(base.spot, "an environmental or density-dependent link")
            count = 2 if abs(environment) // 100 == 4 else 1
            lines += read_lines(file, f"{base.name}, link", count, long=False)
        if link:
            sd, rho = read_lines(file, f"{base.name}, deviations", 2, long=False)
            lines += [sd, rho]
            kind = link % KEEP_LAST
            if kind == REVERTING_WALK and rho.value == 0 and rho.phase <= 0:
                kind = ADD
            if link < 0 or kind not in (MULTIPLY, ADD, WALK) or (link > KEEP_LAST and pattern):
                refuse(
                    base.spot, f"deviation link {link}", "Use 1 to 3; or 21 to 23 without blocks."
                )
            years = range(max(first, self.years[0]), min(last, self.years[-1]) + 1)
            base.deviations = Deviations(kind, link > KEEP_LAST, years, phase, sd)
        return lines
