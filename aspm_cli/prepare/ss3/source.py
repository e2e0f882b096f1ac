"""A model as its files give it, and the tables that are written from it."""

import functools
import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from aspm_cli.prepare.ss3.control_file import Control, read_control
from aspm_cli.prepare.ss3.data_file import Data, read_data
from aspm_cli.prepare.ss3.forecast_file import Forecast, read_forecast
from aspm_cli.prepare.ss3.parameter_file import read_parameters
from aspm_cli.prepare.ss3.parameter_lines import Parameter
from aspm_cli.prepare.ss3.starter_file import Starter, read_starter
from aspm_cli.prepare.ss3.tokens import Findings, Tokens, find_file
from aspm_cli.prepare.ss3.weights_file import EmpiricalWeights
from aspm_cli.scenario.errors import InputError, Problem, Problems
from aspm_cli.store.formats import Row, rows_of

SEXES = ("female", "male")
# SS3 counts fish in thousands.
THOUSAND = 1000
# The components that lambdas weight.
INDEX, MEAN_SIZE, LENGTHS, AGES, SIZE_AT_AGE, INITIAL_CATCH = 1, 3, 4, 5, 7, 9
RECRUITMENT, PRIORS, DEVIATIONS, BALLPARK = 10, 11, 12, 17
# Up to this component, SS3 ignores a lambda that names a fleet beyond the last.
LAST_BY_FLEET = 14


def tidy(number: float) -> float:
    """Without the noise of arithmetic, and whole if it can be."""
    rounded = float(f"{number:.13g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


@dataclass
class Source:
    starter: Starter
    forecast: Forecast
    data: Data
    control: Control
    weights: EmpiricalWeights | None
    findings: Findings
    tables: dict[str, list[Row]] = field(default_factory=dict)

    def is_active(self, phase: int) -> bool:
        return 0 < phase <= self.starter.last_phase

    def setting(self, line: Parameter) -> float:
        """The value of a line that has to be a constant."""
        if self.is_active(line.phase) or line.varies:
            self.findings.unsupported(
                line.spot, "estimating or varying a knot, bend, range or code", "Fix it."
            )
        return line.value

    @functools.cached_property
    def highest_phase(self) -> int:
        """Of all but the late and forecast deviations."""
        lines, recruitment = self.control.lines, self.control.recruitment
        phases = [each.phase for each in lines]
        phases += [each.deviations.phase for each in lines if each.deviations]
        if recruitment.kind:
            phases += [recruitment.main_phase] + [recruitment.early_phase] * bool(recruitment.early)
        return max(filter(self.is_active, phases), default=1)

    @property
    def late_phase(self) -> int:
        if not (self.control.recruitment.kind and self.forecast.horizon):
            return -1
        return self.control.recruitment.late_phase or self.highest_phase + 1

    @property
    def estimates_late(self) -> bool:
        """A late phase of 0 comes after all others, even if they end at the last phase."""
        follows = self.late_phase > 0 and not self.control.recruitment.late_phase
        return self.is_active(1 if follows else self.late_phase)

    def weight(self, component: int, fleet: int | None = None) -> float:
        """A lambda, as it stands in the last phase."""
        late = self.late_phase if self.estimates_late else 0
        final = min(max(self.highest_phase, late), self.control.last_lambda_phase)
        found = 1.0
        for row in self.control.lambdas:
            if row[0] <= LAST_BY_FLEET and row[1] > len(self.data.fleets):
                continue
            if row[0] == component and fleet in (None, row[1]) and row[2] <= final:
                found = row[3]
        return found

    def table_by_age(self, name: str, values: np.ndarray) -> dict[str, Any]:
        """A value from a table of values[year, sex, age], without the axes it is level along."""
        columns: dict[str, Any] = {}
        if (values == values[:1]).all():
            values = values[:1]
        else:
            columns["year"] = np.array(self.data.years)[:, None, None]
        if (values == values[:, :1]).all():
            values = values[:, :1]
        else:
            columns["sex"] = np.array(SEXES)[:, None]
        rows = rows_of(**columns, age=np.arange(values.shape[2]), value=values)
        return {"file": self.add_table(name, rows)}

    def add_table(self, stem: str, rows: list[Row]) -> str:
        """The name of its file, which is that of an earlier table if it has the same rows."""
        names = (f"{stem}{f'_{i}' * (i > 1)}.csv" for i in itertools.count(1))
        same = [name for name, each in self.tables.items() if each == rows]
        name = same[0] if same else next(each for each in names if each not in self.tables)
        self.tables[name] = rows
        return name


def read_source(folder: Path, from_parameters: bool) -> Source:
    if not folder.is_dir():
        raise InputError(
            Problem("this is not a folder. Name the one with starter.ss.", str(folder))
        )
    findings, problems = Findings(), Problems()
    with problems.gathering():
        starter = read_starter(Tokens(find_file(folder, "starter.ss"), findings))
        (data_name, data_spot), (control_name, control_spot) = (
            starter.data_file,
            starter.control_file,
        )
        data = read_data(Tokens(find_file(folder, data_name), findings, data_spot))
        forecast = read_forecast(Tokens(find_file(folder, "forecast.ss"), findings), data.years)
        file = Tokens(find_file(folder, control_name), findings, control_spot)
        control, weights = read_control(file, data, forecast.horizon), None
        if (from_parameters or starter.reads_parameters) and not findings.refused:
            read_parameters(folder, data, control, forecast.horizon, findings)
        if spot := control.biology.empirical_weights:
            weights = EmpiricalWeights(
                Tokens(find_file(folder, "wtatage.ss"), findings, spot), data
            )
        return Source(starter, forecast, data, control, weights, findings)
    raise InputError(*findings.problems, *problems.found)
