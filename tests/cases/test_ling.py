from pathlib import Path

import numpy as np
import pytest

import aspm_cli
from aspm_cli.scenario.load import load_scenario
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.self_test import self_test
from tests.gradients import assert_exact_jacobian
from tests.support import CONFIGS, DATA, aspm, assert_same_table, model_of, rows, summary_of

LING = CONFIGS / "ling"
EAST = LING / "east_m023.yaml"


@pytest.mark.parametrize("file", sorted(LING.glob("*.yaml")), ids=lambda file: file.stem)
def test_every_scenario_converges_with_all_its_parameters_determined(file):
    result = aspm_cli.fit(file)
    assert result.summary["status"] == "converged"
    free = [row for row in result.table("parameters") if row["estimated"] and not row["at_bound"]]
    assert all(row["se"] > 0 for row in free)
    assert sum(".growth." in row["name"] for row in free) == 7
    assert "simulated" in result.summary["simulated"]
    assert all(row["simulated"] for row in result.table("timeseries"))


def test_the_gradient_is_exact():
    model = model_of(LING / "east_est_m.yaml")
    assert_exact_jacobian(model.objective, model.space.start + 0.013)


def test_the_published_generation_times():
    for row in rows(DATA / "ling/published/generation_time.csv"):
        summary = aspm_cli.fit(
            EAST, {"stocks.ling.natural_mortality": row["M"]}, evaluate=True
        ).summary
        assert (
            round(summary["stocks"]["ling"]["generation_time"], 1) == row["generation_time_years"]
        )


@pytest.mark.parametrize(("stock", "b0", "status"), [("east", 5860, 0.31), ("west", 5410, 0.87)])
def test_the_operating_scenario_draws_the_shipped_data_again(stock, b0, status):
    aspm("simulate", LING / "operating" / f"{stock}.yaml", "--given", "--out", "drawn")
    truth = summary_of("drawn")["truth"]["ling"]
    assert (truth["unfished_biomass"], truth["depletion"]) == pytest.approx((b0, status), rel=0.02)
    for file in (DATA / "ling" / stock).glob("*.csv"):
        assert "SIMULATED" in file.read_text().splitlines()[0]
        assert_same_table(Path("drawn/inputs") / file.name, file, rel=1e-6)


@pytest.mark.slow
def test_the_estimator_is_unbiased_and_its_intervals_cover():
    truth, space = load_scenario(LING / "operating/east.yaml").parameters, model_of(EAST).space
    x = space.to_search(np.array([truth[name].start for name in space.names]))
    recoveries, _ = self_test(load_scenario(EAST), x, 100, 2018, Executor())
    print(*recoveries, sep="\n")
    for each in recoveries:
        assert each.fits == 100
        assert abs(each.median_error) < max(0.05, 2 * each.monte_carlo_error)
        assert 88 <= each.covered <= 99


@pytest.mark.slow
def test_mcmc_projections_and_comparison_give_the_tables_of_the_report():
    for name, options in (("east_m023", ()), ("east_m020", ("--draws", 500))):
        aspm("fit", LING / f"{name}.yaml", "--out", name)
        posterior = aspm("mcmc", name, "--seed", 1, "--json", *options).json
        aspm("project", name, "--seed", 1)
    (chain,), (projection,) = (
        list(Path("east_m023").glob(f"{kind}-*")) for kind in ("mcmc", "project")
    )
    posterior, table = (
        summary_of(chain),
        {row["name"]: row for row in rows(chain / "posterior.csv")},
    )
    print(
        posterior["gradients"],
        posterior["divergent_share"],
        table["stocks.ling.unfished_biomass"],
        table["stocks.ling.depletion"],
    )
    assert posterior["gradients"] <= 400_000
    assert posterior["divergent_share"] < 0.01
    for name in ("unfished_biomass", "depletion"):
        assert table[f"stocks.ling.{name}"]["rhat"] <= 1.01
        assert table[f"stocks.ling.{name}"]["ess_bulk"] >= 400
    assert set(posterior["chances"]["ling"]) == {"p_below_0.2", "p_below_0.3", "p_at_least_0.48"}

    decisions = [
        row
        for row in rows(projection / "decision.csv")
        if row["year"] == 2028 and row["policy"].startswith("catch")
    ]
    assert [row["catch_asked"] for row in decisions] == pytest.approx(
        [0, 300, 400, 450, 500, 550, 600, 650]
    )
    assert (np.diff([row["mean_depletion"] for row in decisions]) < 0).all()
    assert decisions[0]["rebuild_year"] - 2018 == decisions[0]["years_to_wait"]
    advised = next(
        row for row in rows(projection / "projections.csv") if row["policy"] == "rule 20:35:48"
    )
    assert advised["year"] == 2019
    assert advised["catch_taken_q025"] < advised["catch_taken_median"] < advised["catch_taken_q975"]

    aspm("compare", "east_m023", "east_m020", "--out", "both")
    at_500 = [
        row
        for row in rows("both/decision.csv")
        if (row["policy"], row["year"]) == ("catch 500", 2028)
    ]
    assert [row["from"] for row in at_500] == ["posterior"] * 2
    assert at_500[0]["mean_depletion"] > at_500[1]["mean_depletion"]
