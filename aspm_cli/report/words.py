"""How numbers and names are written for people."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from aspm_cli.scenario.load import LoadedScenario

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
KEY_UNITS = {
    **dict.fromkeys(("natural_mortality", "k", "r", "fishing_rate"), "per year"),
    **dict.fromkeys(("t0", "inflection"), "years"),
    **dict.fromkeys(("depletion", "initial_depletion"), "B/B0"),
    "q": "index per unit of stock",
    "unfished_recruits": "fish",
    "times": "ratio",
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


def unit_of(loaded: "LoadedScenario", path: str) -> str:
    """The unit of a parameter or of a stock's quantity, going by the keys in its path."""
    units, keys = loaded.scenario.units, path.split(".")
    for depth in range(len(keys), 0, -1):
        key, parent = keys[depth - 1], loaded.nodes.get(".".join(keys[: depth - 1]))
        if by := getattr(parent, "by", None):  # a parameter of a curve
            along = units.length if by == "length" else "years"
            return {
                "slope": f"per {along.rstrip('s')}",
                "at_first": "per year",
                "at_last": "per year",
            }.get(key, along)
        if key.endswith("biomass") or key == "msy":
            return units.biomass
        if (
            (key.endswith("length") and key != "by_length")
            or key == "linf"
            or keys[depth - 2 : depth] == ["growth", "sd"]
        ):
            return units.length
        if key in KEY_UNITS:
            return KEY_UNITS[key]
    return "no unit"


def short_name(path: str, stocks: Iterable[str]) -> str:
    """A path without the parts that go without saying."""
    stocks, path = list(stocks), path.removeprefix("likelihood.")
    if len(stocks) == 1:
        path = path.removeprefix(f"stocks.{stocks[0]}.")
    return re.sub(r"^(stocks|fleets|observations)\.", "", path)


def printable(text: str) -> str:
    """Without the characters that would steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
