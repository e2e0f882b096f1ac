"""Reads the data file. Fleets are numbered from 1, as they are there."""

import re
from dataclasses import dataclass, field

import numpy as np

from aspm_cli.prepare.ss3.tokens import Row, Spot, Tokens
from aspm_cli.scenario import limits

FISHERY, BYCATCH, SURVEY, PREDATOR = 1, 2, 3, 4
EQUILIBRIUM = -999
MOST_FLEETS = 500


@dataclass
class Fleet:
    name: str
    kind: int
    whole_year: bool  # its samples are of the year's catch
    in_numbers: bool
    has_multiplier: bool
    catches: dict[int, float] = field(default_factory=dict)
    equilibrium: Row | None = None
    index_setup: Row | None = None


@dataclass(frozen=True)
class Rules:
    """How the compositions of a fleet are treated."""

    spot: Spot
    tails: float
    constant: float
    unsexed: int
    last_classes: int
    error: int
    parameter: int
    least_size: float

    @classmethod
    def of(cls, row: Row) -> "Rules":
        tails, constant, unsexed, last, error, parameter, least = row.values[-7:]
        return cls(
            row.spot, tails, constant, int(unsexed), int(last), int(error), int(parameter), least
        )


@dataclass
class Data:
    years: range
    seasons: int
    subseasons: int
    sexes: int
    females_only: bool  # one sex, of which the female share spawns
    oldest: int
    areas: int
    fleets: dict[int, Fleet] = field(default_factory=dict)
    indices: list[Row] = field(default_factory=list)
    mean_sizes: list[Row] = field(default_factory=list)
    freedom: float = 0
    edges: np.ndarray = field(default_factory=lambda: np.empty(0))  # of the population's bins
    length_bins: tuple[float, ...] = ()
    length_rules: dict[tuple[int, int], Rules] = field(default_factory=dict)  # by fleet, partition
    lengths: list[Row] = field(default_factory=list)
    age_bins: tuple[float, ...] = ()
    ageing: list[tuple[Row, Row]] = field(default_factory=list)  # mean and sd
    age_rules: dict[int, Rules] = field(default_factory=dict)
    length_range_method: int = 1
    ages: list[Row] = field(default_factory=list)
    sizes_at_age: list[Row] = field(default_factory=list)
    has_tags: bool = False

    @property
    def midpoints(self) -> np.ndarray:
        return self.edges + self.widths / 2

    @property
    def widths(self) -> np.ndarray:
        return np.append(np.diff(self.edges), self.edges[-1] - self.edges[-2])

    @property
    def fisheries(self) -> dict[int, Fleet]:
        return {number: each for number, each in self.fleets.items() if each.kind <= BYCATCH}

    def fleet_of(self, row: Row, column: int = 2) -> int:
        if abs(row[column]) not in self.fleets:
            raise row.spot.error(
                f"there is no fleet {row[column]:g}. Correct it, or look above for a value too "
                "many or too few."
            )
        return abs(row.whole(column))


def read_data(file: Tokens) -> Data:
    data = _read_dimensions(file)
    _read_fleets(file, data)
    for fleet in data.fleets.values():
        fleet.index_setup = file.row(4, "the units and errors of a fleet's index")
    data.indices = list(file.rows(5, "index values"))
    if discarding := file.whole("the number of fleets with discards", 0):
        file.unsupported("discard data")
        file.row(3 * discarding, "the units of discards")
        list(file.rows(5, "discards"))
    if file.whole("0 or 1, for mean body size", 0, 1):
        data.freedom = file.whole("the degrees of freedom of mean body size", 1)
        data.mean_sizes = list(file.rows(7, "mean body sizes"))
    _read_lengths(file, data)
    _read_ages(file, data)
    if file.whole("0 or 1, for mean size at age", 0):
        data.sizes_at_age = list(file.rows(7 + 2 * data.sexes * len(data.age_bins), "mean sizes"))
    if file.whole("the number of environmental variables", 0):
        list(file.rows(3, "environmental values"))
    if _read_other_data(file, data):
        file.end()
    return data


def _read_dimensions(file: Tokens) -> Data:
    first = file.whole("the first year", 1)
    last = file.whole("the last year", first + 1, first + limits.YEARS - 1)
    seasons = file.whole("the number of seasons", 1, 365)
    if seasons > 1:
        file.unsupported(f"{seasons} seasons", "Use one.")
    months = sum(file.row(seasons, "the months in each season").values)
    if seasons == 1 and months != 12:
        file.unsupported(f"a year of {months:g} months", "Use 12.")
    subseasons = file.whole("the number of subseasons", 2)
    if subseasons % 2:
        raise file.spot.error("the number of subseasons must be even. Correct it.")
    if file.number("the month of spawning") != 1:
        file.unsupported("spawning later than the start of the year", "Use month 1.")
    sexes = file.whole("1, 2 or -1, for the sexes", -1, 2)
    if not sexes:
        raise file.spot.error("the number of sexes must be 1, 2 or -1. Correct it.")
    oldest = file.whole("the oldest age", 1, limits.AGES - 1)
    areas = file.whole("the number of areas", 1, 100)
    if areas > 1:
        file.unsupported(f"{areas} areas", "Use one.")
    return Data(range(first, last + 1), seasons, subseasons, abs(sexes), sexes < 0, oldest, areas)


def _read_fleets(file: Tokens, data: Data) -> None:
    for number in range(1, file.whole("the number of fleets", 1, MOST_FLEETS) + 1):
        kind = file.whole("the type of a fleet", FISHERY, PREDATOR)
        timing, _, units, multiplier = file.row(4, "the settings of a fleet").values
        name = re.sub(r"[^\w-]+", "_", file.word("the name of a fleet")).strip("_-")[:60]
        if not name[:1].isalpha():
            name = f"fleet_{name}"
        while name.lower() in [each.name.lower() for each in data.fleets.values()]:
            name = f"{name}_{number}"
        data.fleets[number] = Fleet(name, kind, timing < 0, units == 2, multiplier > 0)
        if kind in (BYCATCH, PREDATOR):
            file.unsupported("a bycatch fleet" if kind == BYCATCH else "a predator fleet")
        if kind == SURVEY and timing < 0:
            file.unsupported("a survey that lasts the whole year", "Give it a timing of 1.")
        if kind == FISHERY and units not in (1, 2):
            file.unsupported(f"catch units = {units:g}", "Use 1 or 2.")
        if multiplier > 0:
            file.unsupported("a catch multiplier", "Apply it to the catches.")
    if not data.fisheries:
        file.unsupported("a model with no fishery", "Add one.")
    file.row(6 * sum(each.kind == BYCATCH for each in data.fleets.values()), "bycatch settings")
    for row in file.rows(5, "catches"):
        fleet, year = data.fleets[data.fleet_of(row)], row.whole(0)
        if fleet.kind > BYCATCH or not (year == EQUILIBRIUM or year in data.years):
            continue
        if row[3] < 0 or row[2] < 0:
            file.findings.unsupported(row.spot, "a negative catch, or fleet of a catch")
        elif year != EQUILIBRIUM:
            fleet.catches[year] = fleet.catches.get(year, 0.0) + row[3]
        elif fleet.equilibrium and data.seasons == 1:
            file.findings.unsupported(row.spot, "a second equilibrium catch", "Give a fleet one.")
        elif row[3] > 0:
            fleet.equilibrium = row


def _rising(file: Tokens, what: str) -> tuple[float, ...]:
    row = file.row(file.whole(f"the number of {what}", 0, limits.BINS), what)
    if list(row.values) != sorted(set(row.values)):
        raise row.spot.error(f"the {what} must rise. Correct them, or their number.")
    return row.values


def _read_lengths(file: Tokens, data: Data) -> None:
    method, spot = file.whole("1, 2 or 3, for the population's length bins", 1, 3), file.spot
    if method == 2:
        width, first, last = file.row(3, "the width and range of the length bins").values
        if not (width > 0 and 1 <= (last - first) / width < limits.BINS):
            raise file.spot.error(f"these must give 2 to {limits.BINS} length bins. Correct them.")
        data.edges = np.round(first + width * np.arange(int((last - first) / width + 1)), 9)
    elif method == 3:
        data.edges = np.array(_rising(file, "population length bins"))
    layout = file.whole("0, 1 or 2, for length data", 0, 2)
    for number in data.fleets if layout == 1 else ():
        rules = Rules.of(file.row(7, "the settings of a fleet's lengths"))
        data.length_rules |= {(number, 0): rules, (number, 2): rules}
    for row in file.rows(9, "settings of lengths") if layout == 2 else ():
        first = data.fleet_of(row, 0)
        for number in range(first, len(data.fleets) + 1) if row[0] < 0 else [first]:
            data.length_rules[number, row.whole(1)] = Rules.of(row)
    if layout:
        data.length_bins, bins_spot = _rising(file, "length bins"), file.spot
        data.edges = np.array(data.length_bins) if method == 1 else data.edges
        data.lengths = list(file.rows(6 + data.sexes * len(data.length_bins), "length samples"))
        if len(data.length_bins) < 2 or not set(data.length_bins) <= set(data.edges.tolist()):
            file.findings.unsupported(
                bins_spot,
                "length bins that split the population's bins",
                "Start each of two or more bins where a population bin starts.",
            )
    if len(data.edges) < 2:
        raise spot.error("the population needs two or more length bins. Give them.")


def _read_ages(file: Tokens, data: Data) -> None:
    data.age_bins = _rising(file, "age bins")
    if not data.age_bins:
        return
    if len(data.age_bins) < 2 or not set(data.age_bins) <= set(range(data.oldest + 1)):
        file.unsupported("these age bins", "Give two or more whole ages of the population.")
    for _ in range(file.whole("the number of ageing errors", 0)):
        mean, sd = (file.row(data.oldest + 1, "ageing error by age") for _ in range(2))
        data.ageing.append((mean, sd))
        if sd[0] < 0:
            file.findings.unsupported(sd.spot, "ageing error from parameters", "Give its values.")
    for number in data.fleets:
        data.age_rules[number] = Rules.of(file.row(7, "the settings of a fleet's ages"))
    data.length_range_method = file.whole("1, 2 or 3, for the meaning of Lbin_lo", 1, 3)
    data.ages = list(file.rows(9 + data.sexes * len(data.age_bins), "age samples"))


def _read_other_data(file: Tokens, data: Data) -> bool:
    """Reads past kinds of data that are refused. False if it had to stop short of the end."""
    if methods := file.whole("the number of size-frequency methods", -1):
        file.unsupported("generalised size frequencies")
        if methods < 0:
            return False
        bins = file.row(methods, "the numbers of size bins")
        file.row(3 * methods, "the settings of size frequencies")
        counts = file.row(methods, "the numbers of size samples")
        file.row(int(sum(bins.values)), "size bins")
        file.skip_lines(int(sum(counts.values)))
    if tags := file.whole("0, 1 or 2, for tags", 0, 2):
        file.unsupported("tag data")
        data.has_tags = True
        groups, recaptures = file.whole("the number of tag groups"), file.whole("recaptures")
        file.row(1 + tags + 8 * groups + 5 * recaptures, "tag data")
    if file.whole("0 or 1, for morph compositions", 0):
        file.unsupported("morph compositions")
        return False
    if file.whole("0, for selectivity priors", 0):
        file.unsupported("selectivity priors")
        return False
    return True
