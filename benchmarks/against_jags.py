"""The albacore posterior, beside JAGS: effective samples of the slowest quantity per CPU second."""

import functools
import re
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measuring import HERE, SHARED, find_program, run
from table import Invalid, Row, Unavailable, amount

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.inference.sampler import Settings
from aspm_cli.model.model import build_model
from aspm_cli.scenario.load import LoadedScenario, load_scenario
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.fit import fit_model
from aspm_cli.studies.mcmc import draw_chains

SCENARIO = HERE.parent / "tests" / "peers" / "albacore.yaml"
PARAMETERS = {
    "K": "stocks.albacore.unfished_biomass",
    "r": "stocks.albacore.production.r",
    "q": "observations.cpue.q",
    "process_variance": "stocks.albacore.process_error.variance",
    "index_variance": "observations.cpue.variance",
}
QUANTITIES = (*PARAMETERS, "msy", "depletion")
# The defaults of `aspm mcmc`.
SETTINGS = Settings(chains=4, draws=2500, warmup=500, target_accept=0.9)
JAGS_BURN_IN, JAGS_THINNING = 2500, 10
PROBABILITIES = (0.025, 0.25, 0.5, 0.75, 0.975)
# In Monte Carlo standard errors. Chance alone exceeds this in well under 1% of comparisons.
MOST_DISAGREEMENT = 4.5


@dataclass(frozen=True)
class Sampled:
    draws: np.ndarray  # [quantity, chain, draw]
    cpu_seconds: float

    @functools.cached_property
    def sizes(self) -> np.ndarray:
        import arviz

        return np.array([float(arviz.ess(each, method="bulk")) for each in self.draws])

    @property
    def speed(self) -> float:
        return float(self.sizes.min() / self.cpu_seconds)

    def describe(self) -> str:
        slowest, cpu = QUANTITIES[self.sizes.argmin()], amount(self.cpu_seconds, "s")
        return f"{self.sizes.min():,.0f} effective samples of {slowest} in {cpu}"


def jags_version() -> str:
    banner = run([find_program("jags", "jags")]).output
    return found[0] if (found := re.search(r"JAGS [\d.]+", banner)) else "JAGS"


def compare(quick: bool) -> Iterator[Row]:
    find_program("jags", "jags")
    if not (SHARED / "cases" / "albacore").is_dir():
        raise Unavailable("the data are not in ../shared/cases/albacore.")
    with warnings.catch_warnings():  # no library's loading is timed
        warnings.simplefilter("ignore")
        import arviz  # noqa: F401
        import nutpie  # noqa: F401
    loaded = load_scenario(SCENARIO)
    ours = [_ours(loaded, seed=1)]
    theirs = _jags(loaded, 25_000 if quick else 150_000)
    ours += [_ours(loaded, seed) for seed in (() if quick else (2, 3))]
    typical = sorted(ours, key=lambda each: each.speed)[len(ours) // 2]
    worst = _disagreement(typical, theirs)
    found = f"quantiles differ by at most {worst:.1f} Monte Carlo standard errors."
    if not worst <= MOST_DISAGREEMENT:
        raise Invalid(found)
    yield Row(
        "Albacore posterior, least effective samples per CPU second",
        typical.speed,
        theirs.speed,
        "/s",
        "JAGS",
        at_least=20,
        note=f"{found} Ours has {typical.describe()}, with its fit and warm-up. JAGS has "
        f"{theirs.describe()}, with its burn-in.",
    )


def _disagreement(ours: Sampled, theirs: Sampled) -> float:
    import arviz

    scores = []
    for pair in zip(ours.draws, theirs.draws, strict=True):
        for p in PROBABILITIES:
            errors = [np.asarray(arviz.mcse(x, method="quantile", prob=p)).item() for x in pair]
            scores.append((np.quantile(pair[0], p) - np.quantile(pair[1], p)) / np.hypot(*errors))
    return float(np.max(np.abs(scores)))


def _ours(loaded: LoadedScenario, seed: int) -> Sampled:
    build_model(loaded).objective  # noqa: B018  (loads the kernels)
    start = time.process_time()
    model = build_model(loaded)
    mode = fit_model(model, model.space.start)
    points = draw_chains(model, mode.x, SETTINGS, seed, Executor(1)).points
    wanted = [
        model.values.parameters(list(PARAMETERS.values())),
        model.stocks["albacore"].depletion[-1],
    ]
    natural, depletion = TreeProgram(model.tape, wanted)(points.reshape(-1, points.shape[-1]))
    draws = np.vstack([natural.T, natural[:, 0] * natural[:, 1] / 4, depletion])
    return Sampled(draws.reshape(-1, *points.shape[:2]), time.process_time() - start)


def _jags(loaded: LoadedScenario, iterations: int) -> Sampled:
    catch = loaded.data.catches["longline"]["albacore"]
    index = loaded.data.indices["observations.cpue"].index
    chains = range(1, SETTINGS.chains + 1)
    script = [
        f'model in "{HERE / "peers" / "albacore.jags"}"',
        'data in "data.R"',
        f"compile, nchains({len(chains)})",
        *(f'parameters in "start{chain}.R", chain({chain})' for chain in chains),
        "initialize",
        f"update {JAGS_BURN_IN}",
        *(f"monitor {name}, thin({JAGS_THINNING})" for name in QUANTITIES),
        f"update {iterations}",
        "coda *",
        "exit\n",
    ]
    start = {"K": 250, "r": 0.3, "inverse_q": 4, "log_P": np.log(index / index[0])}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "script").write_text("\n".join(script))
        (folder / "data.R").write_text(
            _dump({"n": len(catch), "catch": catch, "log_index": np.log(index)})
        )
        for chain in chains:
            generator = '".RNG.name" <- "base::Mersenne-Twister"\n'
            (folder / f"start{chain}.R").write_text(_dump(start | {".RNG.seed": chain}) + generator)
        cpu_seconds = run(["jags", "script"], folder).cpu_seconds
        order = (folder / "CODAindex.txt").read_text().split()[::3]
        columns = [np.loadtxt(folder / f"CODAchain{chain}.txt", usecols=1) for chain in chains]
    draws = np.stack([each.reshape(len(order), -1) for each in columns], axis=1)
    return Sampled(draws[[order.index(name) for name in QUANTITIES]], cpu_seconds)


def _dump(variables: dict[str, float | np.ndarray]) -> str:
    return "".join(
        f'"{name}" <- c({", ".join(map(repr, np.ravel(value).tolist()))})\n'
        for name, value in variables.items()
    )
