"""Writes the simulated tables in this folder: `python simulate.py`. Nothing in them is real.

An age-structured stock is fished by trawl and line from 1990. Trawl logbooks start in 2000. Most
vessels gain fishing power in 2010, the fleet moves deeper, and trip limits cause discarding from
2013. A second, unrelated line fishery turns from one group of species to another.
"""

import csv
from pathlib import Path
from typing import Any

import numpy as np

Columns = dict[str, Any]

SEED = 1
LABEL = "# SIMULATED by simulate.py in this folder. No real vessel, trip or stock is described."
YEARS, LOGBOOK_YEARS = np.arange(1990, 2020), np.arange(2000, 2020)
UNFISHED_BIOMASS, MORTALITY, STEEPNESS = 10_000, 0.2, 0.75
CATCH = np.interp(YEARS, [1990, 1999, 2008, 2013, 2019], [100, 700, 1150, 600, 380])  # t
SHARES = {"trawl": 0.8, "line": 0.2}
PERIOD_STARTS = np.array(["2011-01-01", "2013-10-01", "2016-05-01"], "datetime64[D]")
MULTIPLIERS = {"trawl": [1, 1.02, 1.45, 1.1], "line": [1, 1.01, 1.05, 1.02]}
# Mean catch rates of each species (kg per hour), when fishing on reefs and over sand.
SPECIES = ("bream", "grouper", "wrasse", "snapper", "croaker", "gurnard", "flathead")
TACTICS = np.array([[8, 4, 3, 5, 0.2, 0.1, 0.2], [2, 0.2, 0.1, 0.3, 7, 3, 4]])


def stock() -> tuple[np.ndarray, np.ndarray]:
    """Mid-year exploitable biomass and depletion, with each catch taken at mid-year."""
    ages = np.arange(1, 21)
    weight, caught_weight = (
        5e-9 * (100 * (1 - np.exp(-0.18 * (age + 0.5)))) ** 3 for age in (ages, ages + 0.5)
    )
    mature, selected = (1 / (1 + np.exp(-(ages - a50) / 0.7)) for a50 in (5, 4))
    numbers = np.exp(-MORTALITY * (ages - 1))
    numbers[-1] /= 1 - np.exp(-MORTALITY)
    unfished_recruits = UNFISHED_BIOMASS / (numbers @ (weight * mature))
    numbers *= unfished_recruits
    exploitable, depletion = [], []
    for catch in CATCH:
        depletion.append(left := numbers @ (weight * mature) / UNFISHED_BIOMASS)
        numbers = numbers * np.exp(-MORTALITY / 2)
        available = numbers @ (caught_weight * selected)
        exploitable.append(available - catch / 2)
        numbers *= (1 - selected * catch / available) * np.exp(-MORTALITY / 2)
        recruits = 4 * STEEPNESS * left / (1 - STEEPNESS + (5 * STEEPNESS - 1) * left)
        numbers = np.r_[unfished_recruits * recruits, numbers[:-2], numbers[-2:].sum()]
    return np.array(exploitable), np.array(depletion)


def days_in(years: np.ndarray, random: np.random.Generator) -> np.ndarray:
    return (years - 1970).astype("datetime64[Y]") + random.integers(365, size=len(years)).astype(
        "timedelta64[D]"
    )


def multiplier(fleet: str, days: np.ndarray) -> np.ndarray:
    return np.array(MULTIPLIERS[fleet])[np.searchsorted(PERIOD_STARTS, days, side="right")]


def tows(random: np.random.Generator, count: int = 5000, vessels: int = 14) -> Columns:
    """The first three vessels keep their fishing power; the last fishes for two years only."""
    year = np.sort(random.choice(LOGBOOK_YEARS, count))
    day = np.sort(days_in(year, random))
    vessel = random.integers(vessels - 1, size=count)
    vessel[np.isin(year, (2004, 2005)) & (random.random(count) < 0.1)] = vessels - 1
    gain = np.where(np.arange(vessels) < 3, 0, random.normal(0.4, 0.1, vessels))
    power = random.normal(0, 0.25, vessels)[vessel] + gain[vessel] * (year >= 2010)
    depth = np.round(random.normal(380 + 5 * (year - 2000), 90), -1).clip(100, None)
    hours = np.round(random.uniform(0.5, 6, count), 1)
    light = random.choice(4, count, p=[0.5, 0.3, 0.17, 0.03])
    month = day.astype("datetime64[M]").astype(int) % 12
    log_rate = (
        np.log(stock()[0][year - YEARS[0]] / 100)
        + power
        + np.array([0, -0.25, -0.1, 0])[light]
        + 0.25 * np.cos(2 * np.pi * (month - 7) / 12)
        + 0.6 * np.exp(-(((depth // 50 * 50 - 500) / 150) ** 2))
        + random.normal(0, 0.5, count)
    )
    kept = np.exp(log_rate) * hours / multiplier("trawl", day) * (random.random(count) > 0.03)
    return {
        "date": day,
        "vessel": [f"V{each + 1:02}" for each in vessel],
        "day_night": np.array(["day", "night", "mixed", "unknown"])[light],
        "depth_m": depth.astype(int),
        "hours": hours,
        "catch_kg": np.round(kept).astype(int),
    }


def observers(random: np.random.Generator) -> Columns:
    rows = []
    for fleet, count in (("trawl", 150), ("line", 50)):
        starts = random.choice(np.arange(0, 9 * 365 - 5, 8), count, replace=False)
        for start in PERIOD_STARTS[0] + np.sort(starts):
            vessel = f"{'V' if fleet == 'trawl' else 'L'}{random.integers(1, 14):02}"
            size, waste = random.lognormal(4.8, 0.9), random.gamma(2, 0.5)
            for day in start + np.arange(random.integers(1, 5)):
                landed = size * random.lognormal(0, 0.4)
                discarded = landed * (multiplier(fleet, day) - 1) * waste
                written = day.item().strftime("%d/%m/%Y")
                rows.append((written, fleet, vessel, round(landed), round(discarded, 1)))
    names = ("date", "fleet", "vessel", "landed_kg", "discarded_kg")
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def landings() -> Columns:
    months = np.arange("1990-01", "2020-01", dtype="datetime64[M]")
    landed = [
        np.repeat(CATCH, 12) / 12 * share / multiplier(fleet, months.astype("datetime64[D]"))
        for fleet, share in SHARES.items()
    ]
    return {
        "year": np.tile(np.repeat(YEARS, 12), 2),
        "month": np.tile(np.arange(1, 13), 2 * len(YEARS)),
        "fleet": np.repeat(list(SHARES), len(months)),
        "landings_t": np.round(np.concatenate(landed), 2),
    }


def line_abundance(year: np.ndarray) -> np.ndarray:
    return np.exp(-0.03 * (year - 2000) + 0.15 * np.sin((year - 2000) / 2))


def line_trips(random: np.random.Generator, count: int = 3000) -> Columns:
    """The first species declines, while the share of trips to its reefs rises from 15% to 85%."""
    year = np.sort(random.choice(LOGBOOK_YEARS, count))
    on_sand = random.random(count) > np.interp(year, [2000, 2019], [0.15, 0.85])
    boat, month = random.integers(12, size=count), random.integers(1, 13, count)
    hours = random.integers(4, 11, count)
    effort = hours * random.lognormal(0, 0.2, 12)[boat] * np.exp(0.2 * np.sin(np.pi * month / 6))
    catches = TACTICS[on_sand.astype(int)] * effort[:, None]
    catches *= random.lognormal(0, 0.5, catches.shape)
    catches[:, 0] *= line_abundance(year)
    catches[:, 1:] *= random.random((count, len(SPECIES) - 1)) > 0.15
    columns = {"year": year, "month": month, "vessel": [f"B{each + 1:02}" for each in boat]}
    return columns | {"hours": hours} | dict(zip(SPECIES, catches.round(1).T, strict=True))


def truth() -> Columns:
    exploitable, depletion = stock()
    return {
        "year": YEARS,
        "catch_t": CATCH.round(2),
        "exploitable_biomass_t": exploitable.round(1),
        "depletion": depletion.round(4),
        "bream_abundance": line_abundance(YEARS).round(4),
    }


def write(file: str | Path, columns: Columns) -> None:
    with Path(file).open("w", encoding="utf-8", newline="") as out:
        out.write(LABEL + "\n")
        csv.writer(out, lineterminator="\n").writerows(
            [list(columns), *zip(*columns.values(), strict=True)]
        )


def write_all(folder: Path) -> None:
    random = np.random.default_rng(SEED)
    write(folder / "tows.csv", tows(random))
    write(folder / "observers.csv", observers(random))
    write(folder / "line_trips.csv", line_trips(random))
    write(folder / "landings.csv", landings())
    write(folder / "truth.csv", truth())


if __name__ == "__main__":
    write_all(Path(__file__).parent)
