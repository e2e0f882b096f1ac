"""Reads the first part of the control file: structure, mortality, growth and maturity."""

from dataclasses import dataclass

from aspm_cli.prepare.ss3.data_file import PREDATOR, Data
from aspm_cli.prepare.ss3.parameter_lines import Parameter, TimeVariation, read_line, read_lines
from aspm_cli.prepare.ss3.tokens import Row, Spot, Tokens

BREAKPOINTS, AGE_SPECIFIC = 1, 3
LENGTH_LOGISTIC, AGE_LOGISTIC, MATURITY_AT_AGE, FECUNDITY_AT_AGE, MATURITY_AT_LENGTH = 1, 2, 3, 4, 6
GROWTH = ("L_at_Amin", "L_at_Amax", "VonBert_K")
SPREAD = ("CV_young", "CV_old")
SPAWNING = ("Mat50%", "Mat_slope", "Eggs_1", "Eggs_2")


@dataclass
class Biology:
    empirical_weights: Spot | None
    variation: TimeVariation
    mortality_ages: tuple[float, ...]  # the breakpoints, if there are any
    mortality_table: list[Row]  # by sex, if M is given by age
    young_age: float
    old_age: float
    plus_decay: float
    extra_sd: float
    spread: int
    maturity: int
    maturity_table: Row
    first_mature: Row
    fecundity: int
    offsets: int
    by_sex: list[dict[str, Parameter]]
    female_share: Parameter
    lines: list[Parameter]  # in the order of the parameter file


def _read_structure(file: Tokens, data: Data) -> tuple[int, int]:
    """The number of growth patterns, and that of the parameters for sharing out fish."""
    patterns = file.whole("the number of growth patterns", 1, 100)
    if patterns > 1:
        file.unsupported(f"{patterns} growth patterns", "Use one.")
    others, platoons = 0, file.whole("the number of platoons", 1, 5)
    if platoons > 1:
        file.unsupported(f"{platoons} platoons", "Use one.")
        others += file.row(1 + platoons, "the settings of platoons")[0] < 0
    method = file.whole("2, 3 or 4, for the distribution of recruits", 2, 4)
    file.number("the area of the stock-recruit curve")
    count = file.whole("the number of settlements", 1)
    file.number("an unused option")
    settlements = [file.row(4, "a settlement") for _ in range(count)]
    for row in settlements:
        if (row[1], row[3]) != (1, 0) or (count > 1 and patterns == data.areas == 1):
            file.findings.unsupported(
                row.spot, "settlement other than once, at age 0 in month 1", "Use '1 1 1 0'."
            )
    timings = len({row[1] for row in settlements})
    others += {2: patterns + data.areas + timings, 3: count, 4: 0}[method]
    if data.areas > 1 and (moves := file.whole("the number of movements", 0)):
        file.unsupported("movement")
        file.row(1 + 6 * moves, "the movements")
        others += 2 * moves
    return patterns, others


def _read_variation(file: Tokens, years: range) -> TimeVariation:
    count = file.whole("the number of block patterns", 0)
    sizes = [file.whole("the number of blocks in a pattern", 0) for _ in range(count)]
    patterns = []
    for size in sizes:
        ends = [file.whole("the first and last years of blocks") for _ in range(2 * size)]
        pairs = zip(ends[::2], ends[1::2], strict=True)
        patterns.append([range(a, (years[-1] if b < 0 else b) + 1) for a, b in pairs])
    bounded = file.whole("1, 2 or 3, for the bounds of time-varying parameters", 1, 3) == 2
    return TimeVariation(
        patterns, bounded, file.row(5, "the autogeneration switches").values, years
    )


def _read_mortality(
    file: Tokens, data: Data, patterns: int
) -> tuple[int, tuple[float, ...], list[Row]]:
    """The number of parameters, the breakpoints and the table."""
    kind = file.option("natural mortality type", (0, BREAKPOINTS, AGE_SPECIFIC))
    if kind == BREAKPOINTS:
        ages = file.row(file.whole("the number of breakpoints", 1), "the ages of breakpoints")
        if list(ages.values) != sorted(set(ages.values)):
            raise ages.spot.error("the ages of breakpoints must rise. Correct them.")
        return len(ages.values), ages.values, []
    if kind in (AGE_SPECIFIC, 4):
        return 0, (), [file.row(data.oldest + 1, "M at age") for _ in range(patterns * data.sexes)]
    if kind == 5:
        return (6 if file.whole("the kind of link to maturity") == 3 else 4), (), []
    file.row({2: 1, 6: 2}.get(kind, 0), "the reference ages of M")
    return 1, (), []


def read_biology(file: Tokens, data: Data, horizon: int) -> Biology:
    empirical = None
    if file.whole("0 or 1, for wtatage.ss", 0, 1):
        empirical = file.spot
    patterns, others = _read_structure(file, data)
    variation = _read_variation(file, range(data.years[0], data.years.stop + horizon))
    n_mortality, breakpoints, table = _read_mortality(file, data, patterns)
    model = file.option("growth model", (1,), "Use 1, von Bertalanffy.")
    young, old, decay, _ = file.row(4, "the settings of growth").values
    n_shapes = int(model in (2, 8))
    if model in (3, 4, 5):
        n_shapes = len(file.row(file.whole("the number of ages for K", 0), "ages for K").values)
    extra_sd = file.number("the sd added to length at age")
    spread = file.whole("0 to 4, for the spread of length at age", 0, 4)
    if spread == 4 and extra_sd:
        file.unsupported("an sd added to lognormal lengths", "Add it to the parameters.")
    maturity = file.option("maturity option", (1, 2, 3, 4, 6, *[5] * bool(empirical)))
    sizes = dict.fromkeys((MATURITY_AT_AGE, FECUNDITY_AT_AGE), data.oldest + 1)
    size = {**sizes, MATURITY_AT_LENGTH: len(data.edges)}.get(maturity, 0)
    maturity_table = file.row(size * patterns, "the table of maturity")
    first_mature = file.row(1, "the first mature age")
    fecundity = file.whole("1 to 5, for fecundity", 1, 5)
    if file.whole("the hermaphroditism option", -1, 1):
        file.unsupported("hermaphroditism")
        file.row(2, "the settings of hermaphroditism")
        others += 3
    offsets = file.whole("1, 2 or 3, for how male parameters are given", 1, 3)

    by_sex = []
    for sex in ("female", "male")[: data.sexes]:
        names = [f"NatM_{i + 1}" for i in range(n_mortality)] + [*GROWTH]
        names += [f"Shape_{i + 1}" for i in range(n_shapes)] + [*SPREAD, "Wtlen_1", "Wtlen_2"]
        names += SPAWNING if sex == "female" else ()
        for _ in range(patterns):
            by_sex.append({name: read_line(file, f"{sex} {name}") for name in names})
    others += 1 + 7 * any(sd[0] < 0 for _, sd in data.ageing)
    others += sum(each.has_multiplier for each in data.fleets.values())
    lines = [line for each in by_sex for line in each.values()]
    lines += read_lines(file, "distribution or cohort parameter", others)
    lines += read_lines(file, "FracFemale", patterns)
    share = lines[-1]
    predators = sum(each.kind == PREDATOR for each in data.fleets.values())
    lines += read_lines(file, "predation", predators * (1 + data.seasons * (data.seasons > 1)))
    for line in lines:
        if line.varies and "NatM" not in line.name:
            file.findings.unsupported(line.spot, "time-varying biology other than M")
    lines += variation.read(file, 0, lines)
    if seasonal := sum(each > 0 for each in file.row(10, "seasonal effects on biology").values):
        file.unsupported("seasonal effects on biology")
        read_lines(file, "seasonal effect", seasonal * data.seasons, long=False)
    return Biology(
        empirical,
        variation,
        breakpoints,
        table,
        young,
        old,
        decay,
        extra_sd,
        spread,
        maturity,
        maturity_table,
        first_mature,
        fecundity,
        offsets,
        by_sex,
        share,
        lines,
    )
