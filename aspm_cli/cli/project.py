import re
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from aspm_cli.cli.analysis import analyse
from aspm_cli.cli.options import Changes, Force, Json, Out, Quiet, Report, RunArgument, Seed, Strict
from aspm_cli.cli.output import Output, parse_changes

if TYPE_CHECKING:
    from aspm_cli.scenario.document import Change

Source = StrEnum("Source", ["mode", "normal", "posterior"])
Recruitment = StrEnum("Recruitment", ["deterministic", "lognormal", "resampled"])
MOST_DRAWS = 1_000_000


def _list(metavar: str, description: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=description)


def project(
    run: RunArgument = None,
    catch: Annotated[
        list[str] | None, _list("A,B", "Constant yearly catches, each a policy.")
    ] = None,
    schedule: Annotated[
        list[str] | None, _list("YEAR=CATCH,...", "Catches that each hold until the next.")
    ] = None,
    rate: Annotated[
        list[str] | None, _list("A,B", "Constant fishing rates, or f_msy, f_b48, f_spr40.", "--f")
    ] = None,
    rule: Annotated[
        list[str] | None, _list("20:35:48", "A control rule: limit, trigger and target.")
    ] = None,
    years: Annotated[
        int | None, Option(metavar="N", help="Years to project. By default the scenario's, or 20.")
    ] = None,
    shares: Annotated[
        str | None, _list("FLEET=SHARE,...", "Shares of a catch. By default, as last fished.")
    ] = None,
    source: Annotated[
        Source | None,
        Option("--from", help="By default the posterior if there is one, else the mode."),
    ] = None,
    draws: Annotated[
        int | None,
        Option(min=1, max=MOST_DRAWS, metavar="N", help="Number of draws; 3000 by default."),
    ] = None,
    recruitment: Annotated[Recruitment | None, Option(help="Future recruitment.")] = None,
    sigma: Annotated[
        float | None,
        Option(metavar="SD", help="For lognormal recruitment. By default, the stock's."),
    ] = None,
    resample: Annotated[
        str | None, _list("YEARS", "Resample recruitment from these years.")
    ] = None,
    first_year: Annotated[
        int | None, Option("--draw-from", metavar="YEAR", help="The first year class to draw.")
    ] = None,
    at: Annotated[list[str] | None, _list("YEARS", "Years of the decision table.")] = None,
    below: Annotated[
        list[str] | None, _list("A,B", "Give the chance of depletion below these.")
    ] = None,
    at_least: Annotated[
        list[str] | None, _list("A,B", "Give the chance of reaching these.")
    ] = None,
    risk: Annotated[
        float | None,
        Option(
            min=0,
            max=0.999,
            metavar="P",
            help="Find the largest catch whose chance of the first --below is at most P.",
        ),
    ] = None,
    changes: Changes = None,
    seed: Seed = None,
    out: Out = None,
    force: Force = False,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Project a fit under catches, fishing rates or control rules."""
    from aspm_cli.report.terminal_advice import show_projection
    from aspm_cli.scenario.document import Change
    from aspm_cli.studies.project import project as project_subject

    output, asked = Output(as_json, quiet, strict, report), parse_changes(changes)
    if catch or schedule or rate or rule:  # these replace all of the scenario's policies
        schedules = {text: _pairs(text, "--schedule") for text in schedule or ()}
        asked.append(Change.of("projection.schedules", schedules, "--schedule"))
        asked += [
            _listed("catches", catch, "--catch"),
            _listed("rates", rate, "--f"),
            _listed("rules", rule, "--rule"),
        ]
    if years is not None:
        asked += [
            Change.of("projection.years", years, "--years"),
            _listed("report_years", None, "--years"),
        ]
    for key, texts, option in (
        ("report_years", at and [_spelt_out(each) for each in at], "--at"),
        ("below", below, "--below"),
        ("at_least", at_least, "--at-least"),
    ):
        asked += [_listed(key, texts, option)] if texts else []
    if shares and (rate or rule) and not (catch or schedule or risk is not None):
        raise BadParameter(
            "this divides a catch, not a fishing rate. For those, use "
            "--set reference_points.fleet_ratio.",
            param_hint="--shares",
        )
    if shares:
        asked.append(Change.of("projection.fleet_shares", _pairs(shares, "--shares"), "--shares"))
    form = recruitment or ("lognormal" if sigma is not None else "resampled" if resample else None)
    settings = {
        "form": form and str(form),
        "sigma": sigma,
        "years": resample,
        "first_year": first_year,
    }
    if form:
        given = {key: value for key, value in settings.items() if value is not None}
        asked.append(Change.of("projection.recruitment", given, "--recruitment"))
    elif first_year is not None:
        raise BadParameter(
            "say how to draw them too, with --recruitment.", param_hint="--draw-from"
        )

    analyse(
        "project",
        run,
        asked,
        lambda subject, _: project_subject(subject, source and str(source), draws, seed, risk),
        show_projection,
        output,
        out,
        force,
    )


def _spelt_out(years: str) -> str:
    """With each range, such as 2021-2023, as a list."""

    def listed(ends: re.Match[str]) -> str:
        return ",".join(map(str, range(int(ends[1]), int(ends[2]) + 1))) or ends[0]

    return re.sub(r"\b(\d{1,4})-(\d{1,4})\b", listed, years)


def _items(text: str, option: str) -> list[str]:
    items = [item.strip() for item in text.split(",")]
    if any(re.fullmatch(r"0\d+", item) for item in items):
        raise BadParameter(
            f"commas separate values, so write '{text}' without thousands separators.",
            param_hint=option,
        )
    return items


def _listed(key: str, texts: list[str] | None, option: str) -> "Change":
    from aspm_cli.scenario.document import Change
    from aspm_cli.scenario.yaml_tree import scalar

    values = [scalar(item) for text in texts or () for item in _items(text, option)]
    return Change.of(f"projection.{key}", values, option)


def _pairs(text: str, option: str) -> dict[str, Any]:
    from aspm_cli.scenario.yaml_tree import scalar

    pairs = [item.rpartition("=") for item in _items(text, option)]
    if not all(key for key, _, _ in pairs) or len({key for key, _, _ in pairs}) < len(pairs):
        raise BadParameter(
            f"write KEY=VALUE,KEY=VALUE with each key once, not '{text}'.", param_hint=option
        )
    return {key.strip(): scalar(value.strip()) for key, _, value in pairs}
