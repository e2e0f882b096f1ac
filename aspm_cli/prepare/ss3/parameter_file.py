"""Reads ss3.par or ss.par, whose values replace those of the control file."""

import itertools
from pathlib import Path

from aspm_cli.prepare.ss3.control_file import BY_FLEET, Control
from aspm_cli.prepare.ss3.data_file import Data
from aspm_cli.prepare.ss3.tokens import END_OF_FILE, Findings, Tokens, find_file


def read_parameters(
    folder: Path, data: Data, control: Control, horizon: int, findings: Findings
) -> None:
    paths = [find_file(folder, name) for name in ("ss3.par", "ss.par")]
    file = Tokens(next((each for each in paths if each.exists()), paths[-1]), findings)
    values = list(file.row(file.left, "a parameter's value").values)
    if values[-1:] == [END_OF_FILE]:
        values.pop()
    recruitment = control.recruitment
    head = [*control.biology.lines, *recruitment.lines]
    tail = [*control.q_lines, *control.selectivity_lines]
    years = [*recruitment.early, *recruitment.main] if recruitment.kind else []
    series = [each.deviations for each in control.lines if each.deviations]
    late = range(recruitment.main.stop, data.years.stop + horizon)
    n_rates = sum(catch > 0 for each in data.fleets.values() for catch in each.catches.values())
    known = 1 + len(control.lines) + len(years) + sum(len(each.years) for each in series)
    # Versions differ in whether they write the vectors that a model has no use for.
    for n_late, n_errors, n_f in itertools.product(
        [len(late)] if recruitment.kind and horizon else [0, len(late), len(late) + 1],
        (0, horizon or 1),
        (n_rates, 0) if control.method == BY_FLEET else (0,),
    ):
        if known + n_late + n_errors + n_f == len(values):
            break
    else:
        raise file.spot.error(
            f"its {len(values)} values do not match the parameters of the control file. Run SS3 "
            "to write it again."
        )
    stream = iter(values[1:])

    def take(count: int) -> list[float]:
        return list(itertools.islice(stream, count))

    for line in head:
        line.value = next(stream)
    recruitment.values = dict(zip([*years, *late], take(len(years) + n_late), strict=False))
    take(n_errors)
    for line in control.initial_rates.values():
        line.value = next(stream)
    take(n_f)
    for line in tail:
        line.value = next(stream)
    for each in series:
        each.values = dict(zip(each.years, take(len(each.years)), strict=True))
    findings.notes.append(f"Starting and fixed values are those of {Path(file.file).name}.")
