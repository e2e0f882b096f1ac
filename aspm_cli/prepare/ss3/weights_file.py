"""Reads wtatage.ss: weight, and spawning output, by year, sex and age."""

import numpy as np

from aspm_cli.prepare.ss3.data_file import Data
from aspm_cli.prepare.ss3.tokens import Tokens

FECUNDITY, POPULATION = -2, 0


class EmpiricalWeights:
    """Its columns are those two, and each fleet by its number."""

    def __init__(self, file: Tokens, data: Data) -> None:
        self._file, self._data = file, data
        self._tables: dict[int, np.ndarray] = {}
        oldest = file.whole(f"the oldest age, {data.oldest}", data.oldest, data.oldest)
        years = np.array(data.years)
        while (year := file.whole("a year of weights, or -9999 to end them")) != -9999:
            season = file.number("the season")
            sex = file.whole("the sex", 1, 2)
            file.row(2, "the growth pattern and birth season")
            column = file.whole("the fleet", FECUNDITY)
            weights = file.row(oldest + 1, "weights at age").values
            # A negative year fills every year from then on, and a negative season every fleet.
            filled = years >= -year if year < 0 else years == year
            for each in range(column, len(data.fleets) + 1) if season < 0 else [column]:
                empty = np.full((len(years), 2, oldest + 1), np.nan)
                self._tables.setdefault(each, empty)[filled, sex - 1] = weights

    def table(self, column: int) -> np.ndarray:
        """values[year, sex, age]. Spawning output is that of females alone."""
        sexes = 1 if column == FECUNDITY else self._data.sexes
        table = self._tables.get(column, np.full((1, 2, 1), np.nan))[:, :sexes]
        if not (table >= 0).all():
            year, sex, _ = np.argwhere(~(table >= 0))[0]
            raise self._file.spot.error(
                f"there are no weights of 0 or more for fleet {column}, sex {sex + 1}, in "
                f"{self._data.years[year]}. Add that row."
            )
        return table
