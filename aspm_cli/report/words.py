"""How numbers and names are written for people."""

import math
import re
from collections.abc import Iterable
from typing import Any

QUANTITIES = {
    "unfished_biomass": "Unfished biomass, B0 ({biomass})",
    "spawning_biomass": "Spawning biomass in {year} ({biomass})",
    "depletion": "Depletion in {year} (B/B0)",
    "msy": "MSY ({biomass})",
    "f_msy": "F at MSY",
    "b_msy": "Biomass at MSY ({biomass})",
    "b_over_b_msy": "B/B_MSY in {year}",
    "f_over_f_msy": "F/F_MSY in {year}",
}
OTHER_QUANTITIES = {
    "depletion_at_msy": "Depletion at MSY",
    "spr_at_msy": "Spawning potential ratio at MSY",
    "unfished_recruits": "Unfished recruits, R0 (fish)",
    "initial_fishing_rate": "F before the first year",
    "generation_time": "Generation time (years)",
    "curve_unfished_biomass": "Unfished biomass of the curve in {year} ({biomass})",
    "next_depletion": "Depletion after {year} (B/B0)",
    "next_biomass": "Biomass after {year} ({biomass})",
}


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def figure(value: Any, digits: int = 4) -> str:
    """A number to about this many digits, with thousands marked; nothing if it is missing."""
    if is_missing(value):
        return ""
    if isinstance(value, bool) or not isinstance(value, float):
        return str(value)
    if 10 ** (digits - 1) <= abs(value) < 1e10:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def fixed(value: Any, places: int = 2) -> str:
    return "" if is_missing(value) else f"{round(value, places) + 0.0:.{places}f}"


def interval(lower: Any, upper: Any, digits: int = 3) -> str:
    return (
        ""
        if is_missing(lower) or is_missing(upper)
        else f"{figure(lower, digits)} to {figure(upper, digits)}"
    )


def is_headline(name: str) -> bool:
    """Whether a stock's quantity is shown in summaries: the usual ones, and those asked for."""
    return name in QUANTITIES or bool(re.match(r"(f|yield)_(b|spr)\d|b\d+_over", name))


def quantity_label(name: str, summary: dict[str, Any]) -> str:
    label = QUANTITIES.get(name) or OTHER_QUANTITIES.get(name)
    if target := re.fullmatch(r"(f|yield|biomass)_(b|spr)([\d.]+)", name):
        what = {"f": "F", "yield": "Yield ({biomass})", "biomass": "Biomass ({biomass})"}[target[1]]
        label = f"{what} at {target[3]}% of {'B0' if target[2] == 'b' else 'unfished SPR'}"
    elif years := re.fullmatch(r"b(\d+)_over_b(\d+)", name):
        label = f"Biomass in {years[1]} over {years[2]}"
    return (label or name).format(year=summary.get("last_year"), **summary["units"])


def short_name(path: str, stocks: Iterable[str]) -> str:
    """A path without the parts that go without saying."""
    stocks, path = list(stocks), path.removeprefix("likelihood.")
    if len(stocks) == 1:
        path = path.removeprefix(f"stocks.{stocks[0]}.")
    return re.sub(r"^(stocks|fleets|observations)\.", "", path)


def printable(text: str) -> str:
    """Without the characters that would steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
