"""Reads the control file's stock-recruit curve and recruitment deviations."""

from dataclasses import dataclass

from aspm_cli.prepare.ss3.data_file import Data
from aspm_cli.prepare.ss3.parameter_lines import Parameter, TimeVariation, read_line, read_lines
from aspm_cli.prepare.ss3.tokens import Spot, Tokens

RICKER, BEVERTON_HOLT = 2, 3
SUM_TO_ZERO = 1
SHAPE_PARAMETERS = {5: 1, 7: 1, 8: 1, 9: 1, 10: 2}


@dataclass
class Recruitment:
    curve: int
    starts_on_curve: bool
    log_r0: Parameter
    steepness: Parameter
    sigma: Parameter
    lines: list[Parameter]
    kind: int  # of the main deviations; 0 if there are none
    spot: Spot
    early: range
    main: range
    early_phase: int
    main_phase: int
    late_phase: int
    late_weight: float
    ramp: tuple[float, ...]  # four years, and the top
    bounds: tuple[float, float]
    given: dict[int, float]  # deviations listed in the control file
    values: dict[int, float]


def read_recruitment(file: Tokens, data: Data, variation: TimeVariation) -> Recruitment:
    refuse = file.findings.unsupported
    curve = file.option("stock-recruit function", (RICKER, BEVERTON_HOLT))
    starts_on_curve = file.whole("0 or 1, for steepness in the initial equilibrium", 0, 1)
    file.number("an unused option")
    shapes = [f"SR_shape_{i + 1}" for i in range(SHAPE_PARAMETERS.get(curve, 0))]
    names = ["SR_LN(R0)", "SR_steepness", *shapes, "SR_sigmaR", "SR_regime", "SR_autocorr"]
    lines = [read_line(file, name) for name in names]
    log_r0, steepness, *_, sigma, _, _ = lines
    for line in lines:
        if line.varies:
            refuse(line.spot, "a time-varying stock-recruit parameter or regime")
    lines += variation.read(file, 1, lines)

    kind, spot = file.option("recruitment deviation option", (0, 1, 2)), file.spot
    first, last, phase = (file.whole("the years and phase of main deviations") for _ in range(3))
    years, oldest = data.years, data.years[0] - data.oldest
    options: tuple[float, ...] = (
        0,
        -4,
        0,
        1,
        years[0] - 1000,
        oldest,
        last,
        years.stop,
        1,
        0,
        -5,
        5,
        0,
    )
    if file.whole("0 or 1, for the advanced options", 0, 1):
        options = file.row(13, "the advanced recruitment options").values
    early, early_phase, late_phase, late_weight, *ramp, cycle, lower, upper, n_given = options
    if cycle > 0:
        refuse(read_lines(file, "recruitment cycle", int(cycle))[0].spot, "a cycle in recruitment")
    rows = [file.row(2, "a year and its deviation") for _ in range(int(n_given))]
    given = {row.whole(0): row[1] for row in rows}
    first, last = max(first, oldest), min(last, years[-1])
    early_first = max(int(early if early > 0 else first + early), oldest)
    if kind and (first > last or early >= first):
        raise spot.error("early deviations must precede the main ones, whose years must rise.")
    if not kind and early:
        refuse(spot, "early deviations without main ones", "Set the early start to 0.")
    return Recruitment(
        curve,
        bool(starts_on_curve),
        log_r0,
        steepness,
        sigma,
        lines,
        kind,
        spot,
        range(early_first, first),
        range(first, last + 1),
        int(early_phase),
        phase,
        int(late_phase),
        late_weight,
        tuple(ramp),
        (lower, upper),
        given,
        dict(given),
    )
