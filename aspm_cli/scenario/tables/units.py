"""The units that people write in the header of a column."""

import re

FISH = "fish"
# These count as units also without brackets, as in `catch_t`.
UNITS = {
    **dict.fromkeys(("t", "tonne", "tonnes", "ton", "tons", "mt"), "t"),
    **dict.fromkeys(("%", "pct", "percent"), "%"),
    **dict.fromkeys(("kg", "kgs", "kilograms"), "kg"),
    **dict.fromkeys(("lb", "lbs", "pounds"), "lb"),
    **{unit: unit for unit in ("kt", "g", "mm", "cm", "m")},
}
IN_BRACKETS = UNITS | {
    **dict.fromkeys(("fish", "number", "numbers", "no", "nos", "n", "individuals"), FISH),
    **dict.fromkeys(("metric tons", "metric tonnes"), "t"),
    "kilotonnes": "kt",
    "grams": "g",
}
SCALES = {
    "millions": r"millions?|1?000 ?000s?|10\^?6",
    "thousands": r"thousands?|1? ?000s?|10\^?3",
}
SCALED = {("thousands", "t"): "kt", ("thousands", "kg"): "t", ("millions", "kg"): "kt"}


def unit_in(bracket: str) -> str | None:
    """The unit that lower-case text such as `'000 tonnes` names, if we know it."""
    text = re.sub(r"^(in |[x\u00d7] ?)", "", re.sub(r"['\u2019.,]", "", bracket).strip())
    for scale, pattern in SCALES.items():
        if found := re.fullmatch(rf"(?:{pattern}) ?(?:of )?(.*)", text):
            base = _unscaled(found[1]) or found[1]
            return SCALED.get((scale, base), f"{scale} of {base}" if base else scale)
    return _unscaled(text)


def _unscaled(text: str) -> str | None:
    """Words may follow the unit, as in `kg live weight`, unless it could be an initial or `no`."""
    text = re.sub(r"^numbers? of ", "", text)
    leading = UNITS.get(re.split(r"[ /]", text)[0])
    return IN_BRACKETS.get(text) or (leading if leading not in ("g", "m") else None)
