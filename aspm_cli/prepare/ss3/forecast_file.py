"""Reads forecast.ss, as far as it bears on reference points and on the years of the model."""

from dataclasses import dataclass, field

from aspm_cli.prepare.ss3.tokens import Row, Spot, Tokens
from aspm_cli.scenario.errors import InputError

FIRST_YEAR = -999
LISTED_YEARS = -12345
RELATIVE_F = 11


@dataclass
class Forecast:
    spr_target: float
    biomass_target: float | None
    biology_years: range
    selectivity_years: range
    mix_years: range
    horizon: int  # 0 if there is no forecast, and so no late deviations either
    off_curve: Spot | None = None  # where recruitment after the main deviations leaves the curve
    fleet_ratio: dict[int, float] = field(default_factory=dict)


def _span(codes: tuple[float, ...], years: range) -> range:
    def year(code: float) -> int:
        found = years[0] if code == FIRST_YEAR else code if code > 0 else years[-1] + code
        return int(min(max(found, years[0]), years[-1]))

    first, last = map(year, codes)
    return range(min(first, last), last + 1)


def read_forecast(file: Tokens, years: range) -> Forecast:
    skipped = file.findings.not_carried
    benchmarks, msy = file.whole("the choice of benchmarks"), file.whole("the kind of MSY")
    if msy != 2:
        skipped.append("the proxy for MSY (here MSY is the largest yield)")
    if msy == 5:
        file.number("the units of MEY")
        list(file.rows(4, "costs and prices"))
    spr, biomass = file.row(2, "the SPR and biomass targets").values
    if benchmarks == 2:
        skipped.append("F0.1")
    if benchmarks == 3:
        file.number("the biomass limit")
        skipped.append("the biomass limit")
    codes = file.row(10, "the benchmark years").values
    biology, selectivity, mix = (_span(codes[i : i + 2], years) for i in (0, 2, 4))
    mix_as_forecast = file.whole("the basis of relative F") == 2
    kind = file.whole("the kind of forecast")
    target = None if benchmarks == 2 else biomass
    forecast = Forecast(spr, target, biology, selectivity, mix, int(kind == 0))
    if kind > 0:
        forecast.horizon = max(file.whole("the number of forecast years"), 1)
        forecast.off_curve = file.spot
        skipped.append("the forecast's F, control rule, catches and caps (see `aspm project`)")
        try:
            _read_projection(file, forecast, years, mix_as_forecast)
        except InputError:
            if mix_as_forecast:
                raise
            skipped.append(
                f"the forecast file from line {file.spot.line}, which was not understood"
            )
    return forecast


def _read_projection(file: Tokens, forecast: Forecast, years: range, takes_mix: bool) -> None:
    file.number("the F multiplier")
    mix = years[-1:]
    if file.number("the forecast's years") == LISTED_YEARS:
        for row in file.rows(4, "years to average"):
            mix = _span(row.values[2:], years) if row[0] == RELATIVE_F else mix
    else:
        mix = _span(file.row(6, "the forecast's years").values[1:3], years)
    if file.row(3, "the control rule")[2] < 0:
        file.number("the protection level")
    if file.number("the buffer") < 0:
        list(file.rows_from(0, 2, "yearly buffers"))
    file.row(2, "the forecast loops")
    base, spot = file.whole("the base of forecast recruitment"), file.spot
    multiplier = file.number("the multiplier of forecast recruitment")
    forecast.off_curve = None if base <= 0 or (base, multiplier) == (1, 1) else spot
    if forecast.off_curve:
        file.findings.not_carried.append("the level of forecast recruitment")
    file.row(6, "the settings for caps and rebuilding")
    listed = file.whole("the source of relative F") == 2
    file.number("the basis of forecast catch")
    ratios: list[Row] = list(file.rows(3, "relative F")) if listed else []
    if takes_mix:
        forecast.mix_years = mix
        forecast.fleet_ratio = {row.whole(1): row[2] for row in ratios}
