"""Reads starter.ss."""

from dataclasses import dataclass

from aspm_cli.prepare.ss3.tokens import END_OF_FILE, Spot, Tokens

VERSION = 3.30
CUSTOM_REPORT = 3
F_OVER_AGES = (4, 5)


@dataclass(frozen=True)
class Starter:
    data_file: tuple[str, Spot]
    control_file: tuple[str, Spot]
    reads_parameters: bool
    priors_on_fixed: bool
    soft_bounds: bool
    last_phase: int
    depletion_of_virgin: bool
    keeps_curve: bool  # benchmarks keep the fitted stock-recruit curve when biology changes


def read_starter(file: Tokens) -> Starter:
    data = file.word("the name of the data file"), file.spot
    control = file.word("the name of the control file"), file.spot
    reads_parameters = file.whole("0 or 1, for the source of the starting values", 0, 1)
    file.number("the screen display")
    if file.number("the report detail") == CUSTOM_REPORT:
        list(file.rows(1, "report tables", end=-999))
    file.row(3, "the output switches")
    priors_on_fixed = file.number("the switch for priors on fixed parameters") > 0
    soft_bounds = file.number("the switch for soft bounds") > 0
    file.number("the number of data files to write")
    last_phase = file.whole("the last phase")
    file.row(2, "the MCMC burn-in and thinning")
    skipped = file.findings.not_carried
    skipped.append("report, bootstrap, MCMC and convergence settings")
    if file.number("the jitter fraction") > 0:
        skipped.append("jitter (see `aspm jitter`)")
    file.row(2, "the years of standard errors")
    file.row(file.whole("the number of extra years", 0), "the extra years")
    file.number("the convergence criterion")
    if file.whole("the retrospective year") < 0:
        file.unsupported("a retrospective year", "Set it to 0, and use `aspm retro`.")
    file.number("the first age of summary biomass")
    basis, fraction = file.row(2, "the basis of depletion").values
    if (basis, fraction) != (1, 1):
        skipped.append("the basis of depletion (here it is unfished spawning biomass)")
    file.number("the basis of SPR")
    if file.number("the units of F") in F_OVER_AGES:
        file.row(2, "the ages of F")
    file.number("the basis of F")
    skipped.append("the units of reported F and SPR (here F is the sum of the fleets' rates)")
    # Versions differ in how many settings come before the closing number.
    rest: list[float] = []
    while (value := file.number("3.30, which ends the file")) != VERSION:
        if value == END_OF_FILE and not file.left:
            raise file.spot.error("this is in the format of 3.24. Convert the model to 3.30 first.")
        rest.append(value)
    if len(rest) > 1 and rest[1] > 0:
        skipped.append("the tolerance of the age-length key (which SS3 no longer applies)")
    return Starter(
        data,
        control,
        bool(reads_parameters),
        priors_on_fixed,
        soft_bounds,
        last_phase,
        basis == 1,
        len(rest) > 3 and rest[3] == 1,
    )
