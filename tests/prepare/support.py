"""Simulated logbooks with a known truth, and a way to run a command on a mapping."""

import runpy
from pathlib import Path

import numpy as np

from tests.support import DATA, aspm, refused, rows, write_scenario, write_table

GENERATOR = runpy.run_path(str(DATA / "logbooks" / "simulate.py"))
YEARS = np.arange(2001, 2011)
LOG_ABUNDANCE = -0.08 * np.arange(10) + 0.2 * np.sin(np.arange(10))


def tows(count=1500, vessels=8, seed=0):
    """Better vessels and deeper water become commoner, so raw catch rates hide the decline."""
    random = np.random.default_rng(seed)
    i = random.integers(len(YEARS), size=count)
    day = GENERATOR["days_in"](YEARS[i], random)
    vessel = (vessels * random.beta(1 + i / 5, 2 - i / 10)).astype(int)
    depth = random.uniform(200 + 10 * i, 600).round()
    hours = random.uniform(1, 6, count).round(2)
    log_rate = LOG_ABUNDANCE[i] + vessel / vessels + 0.3 * np.minimum(depth // 100, 5)
    return {
        "date": day,
        "vessel": np.char.add("V", vessel.astype(str)),
        "light": random.choice(["day", "night", "mixed"], count),
        "depth": depth,
        "latitude": random.uniform(-44, -36, count).round(3),
        "hours": hours,
        "catch": (10 * hours * np.exp(log_rate + random.normal(0, 0.4, count))).round(2),
    }


def cpue_file(columns, formula="log(catch / hours) ~ year + vessel", **keys):
    write_table("tows.csv", **columns)
    return write_scenario({"records": "tows.csv", "formula": formula, **keys}, "cpue.yaml")


def cpue_refused(*arguments, **keys):
    return refused("cpue", cpue_file(*arguments, **keys))


def run(command, file, *options):
    return aspm(command, file, "--out", "out", "--force", "--json", *options).json


def column(table, name):
    return np.array(
        [row[name] for row in (rows(table) if isinstance(table, str | Path) else table)]
    )


def centred(values):
    return values - np.mean(values)
