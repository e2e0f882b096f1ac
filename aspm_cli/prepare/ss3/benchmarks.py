"""Writes the settings of reference points, from the forecast file."""

from typing import Any

from aspm_cli.prepare.ss3.control_file import POPE
from aspm_cli.prepare.ss3.source import Source
from aspm_cli.scenario.errors import year_ranges

# SS3 looks for its targets up to this F, whatever the largest F of the control file.
BENCHMARK_RATE = 40


def reference_points_of(source: Source) -> dict[str, Any]:
    forecast, control, fisheries = source.forecast, source.control, source.data.fisheries
    found: dict[str, Any] = {} if control.method == POPE else {"max_rate": BENCHMARK_RATE}
    if any(each.varies for each in control.selectivity_lines):
        found["selectivity_years"] = year_ranges(forecast.selectivity_years)
    ratio = {each.name: forecast.fleet_ratio.get(number, 0) for number, each in fisheries.items()}
    if len(fisheries) > 1 and any(ratio.values()):
        found["fleet_ratio"] = ratio
    elif len(fisheries) > 1:
        found["mix_years"] = year_ranges(forecast.mix_years)
        if not any(
            each.catches.get(year) for each in fisheries.values() for year in forecast.mix_years
        ):
            source.findings.warnings.append(
                "No fleet fished in the benchmark years, so reference points give each the same F."
            )
    target = forecast.biomass_target
    by_year = [name for name, rows in source.tables.items() if {"year", "value"} <= rows[0].keys()]
    if by_year or any(each.varies for each in control.biology.lines):
        found["biology_years"] = year_ranges(forecast.biology_years)
        if not source.starter.keeps_curve:
            found["steepness_biology"] = "reference"
        if target and not (source.starter.keeps_curve and source.starter.depletion_of_virgin):
            target = None
            source.findings.not_carried.append(
                "the biomass target, whose base changes with biology"
            )
        source.findings.warnings.append(
            "Biology changes over time, and versions of SS3 differ in the reference points that "
            "they then give. Compare MSY with your own report before using it."
        )
    for key, value in (("depletion_targets", target), ("spr_targets", forecast.spr_target)):
        if value and 0 < value < 1:
            found[key] = value
        elif value:
            source.findings.not_carried.append(f"the target of {value:g}, which is not a share")
    return found
