"""Reads the control file, whose first parts have modules of their own."""

from dataclasses import dataclass, field

from aspm_cli.prepare.ss3.control_biology import Biology, read_biology
from aspm_cli.prepare.ss3.control_recruitment import Recruitment, read_recruitment
from aspm_cli.prepare.ss3.data_file import Data
from aspm_cli.prepare.ss3.parameter_lines import Parameter, read_line, read_lines
from aspm_cli.prepare.ss3.tokens import END_OF_FILE, Row, Spot, Tokens

POPE, F_PARAMETERS, HYBRID, BY_FLEET = 1, 2, 3, 4
ALWAYS_HYBRID = 99
PROFILED = -9999
SUPPORTED = {
    "length": (0, 1, 2, 5, 6, 11, 15, 24, 25, 27, 42, 43),
    "age": (0, 10, 11, 12, 14, 15, 17, 20, 26, 27, 41, 42),
}
# The number of parameters of each pattern in which it is always the same.
COUNTS = {
    **dict.fromkeys((0, 4, 10, 15), 0),
    **dict.fromkeys((1, 5, 11, 12, 16), 2),
    **dict.fromkeys((25, 26), 3),
    22: 4,
    **dict.fromkeys((2, 3, 9, 19, 20, 23, 24), 6),
    **dict.fromkeys((7, 8, 13, 18), 8),
}
RETENTION_COUNTS = {1: 4, 2: 8, 4: 11}


@dataclass
class Catchability:
    spot: Spot
    log_q: Parameter
    extra_sd: Parameter | None
    raised: bool
    floats: bool


@dataclass
class Selectivity:
    spot: Spot
    pattern: int
    youngest: int
    sex_option: int
    special: int
    lines: list[Parameter] = field(default_factory=list)
    offsets: list[Parameter] = field(default_factory=list)


@dataclass
class Control:
    biology: Biology
    recruitment: Recruitment
    ballpark: Spot | None = None
    method: int = HYBRID
    max_rate: float = 0
    initial_rates: dict[int, Parameter] = field(default_factory=dict)
    catchabilities: dict[int, Catchability] = field(default_factory=dict)
    q_lines: list[Parameter] = field(default_factory=list)
    selectivities: dict[tuple[str, int], Selectivity] = field(default_factory=dict)
    dirichlet: list[Parameter] = field(default_factory=list)
    selectivity_lines: list[Parameter] = field(default_factory=list)
    adjustments: dict[tuple[int, int], float] = field(default_factory=dict)  # by factor and fleet
    last_lambda_phase: int = 1
    log_sd_terms: bool = True
    lambdas: list[Row] = field(default_factory=list)

    @property
    def lines(self) -> list[Parameter]:
        return [
            *self.biology.lines,
            *self.recruitment.lines,
            *self.initial_rates.values(),
            *self.q_lines,
            *self.selectivity_lines,
        ]


def read_control(file: Tokens, data: Data, horizon: int) -> Control:
    biology = read_biology(file, data, horizon)
    control = Control(biology, read_recruitment(file, data, biology.variation))
    _read_fishing(file, data, control)
    _read_catchability(file, data, control)
    _read_selectivity(file, data, control)
    _check_phases(file, control)
    if file.whole("0 or 1, for 2D-AR1 selectivity", 0):
        file.unsupported("semi-parametric (2D-AR1) selectivity")
        return control
    if file.whole("0 or 1, for tag parameters", 0) and data.has_tags:
        file.unsupported("tag parameters")
        return control
    for row in file.rows(3, "variance adjustments"):
        control.adjustments[row.whole(0), row.whole(1)] = row[2]
    control.last_lambda_phase = max(file.whole("the last phase in which lambdas change"), 1)
    control.log_sd_terms = bool(file.whole("0 or 1, for sd_offset", 0, 1))
    control.lambdas = list(file.rows(5, "changes to lambdas"))
    if file.whole("0, 1 or 2, for more standard errors", 0, 2):
        while file.number(f"{END_OF_FILE}, which ends the file") != END_OF_FILE:
            pass
    else:
        file.end()
    return control


def _check_phases(file: Tokens, control: Control) -> None:
    recruitment = control.recruitment
    phases = [(each.spot, each.phase) for each in control.lines]
    phases += [(each.spot, each.deviations.phase) for each in control.lines if each.deviations]
    if recruitment.kind:
        phases.append((recruitment.spot, recruitment.main_phase))
        phases += [(recruitment.spot, recruitment.early_phase)] * bool(recruitment.early)
    for spot, phase in phases:
        if phase in (0, PROFILED):
            remedy = "Give a phase above 0 to estimate it, or -1 to fix it."
            file.findings.unsupported(spot, f"a phase of {phase}", remedy)


def _read_fishing(file: Tokens, data: Data, control: Control) -> None:
    file.number("the ballpark F")
    if file.whole("the year of the ballpark F") >= data.years[0]:
        control.ballpark = file.spot
    control.method = file.whole("1 to 4, for the F method", POPE, BY_FLEET)
    as_parameters = "F as parameters", "Use the hybrid method, 3."
    if control.method == F_PARAMETERS:
        file.unsupported(*as_parameters)
    control.max_rate = file.number("the largest F")
    if control.method == F_PARAMETERS:
        file.row(6 * max(file.row(3, "the settings of F").whole(2), 0), "the details of F")
    row = Row(file.spot, (0,))
    while control.method == BY_FLEET and (row := file.row(3, "the F of a fleet"))[0] >= 0:
        if row[2] != ALWAYS_HYBRID:
            file.unsupported(*as_parameters)
    if control.method >= HYBRID and file.whole("the number of hybrid iterations", 1) < 3:
        file.unsupported("fewer than 3 hybrid iterations, which leave F unsolved", "Use 4.")
    if row[0] == -9998:
        file.unsupported(*as_parameters)
        while file.row(6, "the details of F")[0] >= 0:
            pass
    for number, fleet in data.fisheries.items():
        if fleet.equilibrium:
            control.initial_rates[number] = read_line(file, f"{fleet.name} InitF", long=False)


def _read_catchability(file: Tokens, data: Data, control: Control) -> None:
    rows = list(file.rows_from(1, 6, "catchability settings"))
    numbers = [data.fleet_of(row, 0) for row in rows]
    if numbers != sorted(set(numbers)):
        file.unsupported(
            "catchability settings out of order", "List them and their lines by fleet."
        )
    for number, row in zip(numbers, rows, strict=True):
        name, link = data.fleets[number].name, row.whole(1)
        if link != 1:
            file.findings.unsupported(row.spot, f"catchability link {link}", "Use 1.")
        lines = read_lines(file, f"{name} LnQ", {3: 2, 4: 2, 5: 2, 6: 3}.get(link, 1))
        extra = read_line(file, f"{name} Q_extraSD") if row[3] > 0 else None
        if extra and extra.varies:
            file.findings.unsupported(extra.spot, "a time-varying extra SD")
        if row[5] > 0:
            lines[0].phase = -1
        control.catchabilities[number] = Catchability(
            row.spot, lines[0], extra, row[4] > 0, row[5] > 0
        )
        control.q_lines += lines + ([extra] if extra else [])
    log_qs = [each.log_q for each in control.catchabilities.values()]
    control.q_lines += control.biology.variation.read(file, 2, log_qs)


def _count(row: Row, pattern: int, data: Data) -> int:
    special = row.whole(3)
    walk = (abs(special) or data.oldest) + 1
    varying = {
        6: 2 + special,
        43: 4 + special,
        14: data.oldest + 1,
        17: walk,
        41: 2 + walk,
        21: 2 * special,
        27: 3 + 2 * special,
        42: 5 + 2 * special,
        **dict.fromkeys((44, 45), 2 + data.sexes * (1 + special)),
    }
    if pattern not in COUNTS | varying or (pattern in (6, 43, 27, 42) and special < 2):
        raise row.spot.error("there is no such selectivity pattern, or it has too few points.")
    return (COUNTS | varying)[pattern]


def _read_selectivity(file: Tokens, data: Data, control: Control) -> None:
    refuse = file.findings.unsupported
    rows = {
        (axis, number): file.row(4, f"a pattern of {axis} selectivity")
        for axis in SUPPORTED
        for number in data.fleets
    }
    lines = control.selectivity_lines
    for (axis, number), row in rows.items():
        youngest, pattern = divmod(row.whole(0), 100)
        each = Selectivity(row.spot, pattern, youngest, row.whole(2), row.whole(3))
        control.selectivities[axis, number], name = each, f"{data.fleets[number].name} {axis}"
        if pattern not in SUPPORTED[axis]:
            remedy = f"Use one of {', '.join(map(str, SUPPORTED[axis]))}."
            refuse(row.spot, f"{axis} selectivity pattern {pattern}", remedy)
        if row[1]:
            refuse(row.spot, "retention and discards")
        if each.sex_option not in range(5 if pattern in (1, 2, 20, 24) else 3) or (
            each.sex_option and data.sexes == 1
        ):
            raise row.spot.error("this pattern or model cannot have this male option. Correct it.")
        each.lines = read_lines(file, f"{name} selectivity", _count(row, pattern, data))
        lines += each.lines
        lines += read_lines(file, f"{name} retention", RETENTION_COUNTS.get(row.whole(1), 0))
        if each.sex_option:
            count = 4 if each.sex_option < 3 else 3 if pattern == 1 else 5
            each.offsets = read_lines(file, f"{name} sex offset", count)
            lines += each.offsets
        for line in each.lines if pattern in (5, 11) else ():
            line.make_setting()
    rules = [*data.length_rules.values(), *data.age_rules.values()]
    for rule in rules:
        if rule.error not in (0, 1, 2):
            refuse(rule.spot, f"composition error type {rule.error}", "Use 0, 1 or 2.")
        elif bool(rule.error) != (rule.parameter > 0):
            raise rule.spot.error("give a parameter number with a Dirichlet error, and only then.")
    count = max((rule.parameter for rule in rules), default=0)
    control.dirichlet = read_lines(file, "ln(DM_theta)", count)
    for line in control.dirichlet:
        if line.varies:
            refuse(line.spot, "a time-varying Dirichlet parameter")
    lines += control.dirichlet
    lines += control.biology.variation.read(file, 4, lines)
