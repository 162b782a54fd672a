# Settings, and the small functions with which rules look them up.

import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

from snakemake.iocontainers import Wildcards

LIBRARY = Path(str(workflow.current_basedir)).parent
if (LIBRARY / "sccanet").is_dir():  # a checkout runs its own code, installed or not
    sys.path.insert(0, str(LIBRARY))

from sccanet.errors import SccanetError
from sccanet.orchestration import closing, costs, grain, runs
from sccanet.orchestration.lock import lock_folder
from sccanet.orchestration.runs import ARABIDOPSIS, DERIVED, DOWNLOADS, PAPER
from sccanet.outputs.atomic import read_json
from sccanet.project import ROOT, code_hash
from sccanet.settings import DATA_FILES, REFERENCE_FILES, resolve, stage_grids, subset

try:
    SETTINGS = resolve(config)
    MAIN, RUNS = runs.main_folder(SETTINGS), runs.plan_runs(SETTINGS)
except SccanetError as error:
    sys.exit(f"Error: {error}")
config.update(SETTINGS)  # for the captions, and for what must trigger no rerun

STARTED = time.time()
ENVIRONMENT = str(ROOT / "envs/sccanet.yaml")
STAGE = "{run}work/scca/stage{stage}/"
FIT_CODE = code_hash("kernels", "model", "scca")
SEARCH_KEYS = (
    "seed",
    "significance.null_tables",
    "scca.partitions",
    "scca.fraction",
    "scca.hubs",
    "scca.search",
    "scca.prior_penalty",
)


wildcard_constraints:
    run="|".join(map(re.escape, RUNS)),
    method=r"[a-z.]+",
    stage=r"\d+",
    subsamples=r"\d+",
    lambdas=r"\d+",


def settings(*keys: str) -> Callable:
    """A rule's settings as a param, so that changing one reruns the rule."""
    return lambda wildcards: subset(RUNS[wildcards.run], *keys)


def user_files(keys: tuple[str, ...]) -> Callable:
    return lambda wildcards: runs.tracked_files(RUNS[wildcards.run], keys)


def file_stamps(keys: tuple[str, ...]) -> Callable:
    return lambda wildcards: runs.file_stamps(RUNS[wildcards.run], keys)


def cost(step: str, wildcards: Wildcards) -> costs.Cost:
    """Sizes come from the gate's summary, which exists by the time that a later job is submitted."""
    own, summary = RUNS[wildcards.run], Path(f"{wildcards.run}work/gate.json")
    if step == "read":
        return costs.reading_cost(runs.tracked_files(own, runs.FILE_KEYS))
    shape = read_json(summary)["shape"] if summary.exists() else {}
    return costs.step_cost(step, costs.Shape(**shape), own)


def memory(step: str) -> Callable:
    return lambda wildcards, attempt: cost(step, wildcards).mem_mb(attempt)


def minutes(step: str) -> Callable:
    return lambda wildcards, attempt: cost(step, wildcards).runtime(attempt)


def share_of_cores(jobs: int) -> int:
    """Threads for each of some jobs, so that together they fill this machine."""
    cores = workflow.resource_settings.cores or 1
    return max(1, min(cores // jobs, 8))


def subsample_block(wildcards: Wildcards) -> tuple[int, int]:
    block = grain.subsample_blocks(RUNS[wildcards.run])[int(wildcards.subsamples)]
    return block.start, block.stop


def lambda_block(wildcards: Wildcards) -> tuple[int, int]:
    blocks = grain.lambda_blocks(RUNS[wildcards.run], int(wildcards.stage))
    return blocks[int(wildcards.lambdas)].start, blocks[int(wildcards.lambdas)].stop


def round_block(wildcards: Wildcards) -> tuple[int, int]:
    block = grain.round_blocks(RUNS[wildcards.run])[int(wildcards.subsamples)]
    return block.start, block.stop


def stage_threads(wildcards: Wildcards) -> int:
    own = RUNS[wildcards.run]
    columns = len(grain.lambda_blocks(own, int(wildcards.stage)))
    return share_of_cores(columns * len(grain.subsample_blocks(own)))


def round_threads(wildcards: Wildcards) -> int:
    return share_of_cores(len(grain.round_blocks(RUNS[wildcards.run])))


def partials(run: str, stage: int | str) -> list[str]:
    """All of a stage's fits, one block of λ after the other."""
    return [
        f"{STAGE.format(run=run, stage=stage)}fits/b{subsamples}_l{lambdas}.npz"
        for lambdas in range(len(grain.lambda_blocks(RUNS[run], int(stage))))
        for subsamples in range(len(grain.subsample_blocks(RUNS[run])))
    ]


def round_partials(wildcards: Wildcards) -> list[str]:
    blocks = range(len(grain.round_blocks(RUNS[wildcards.run])))
    return [f"{wildcards.run}work/multistart/fits/b{block}.npz" for block in blocks]


def selections(wildcards: Wildcards) -> list[str]:
    """The selections of all stages or, for a rule of one stage, of those before it."""
    stages = len(stage_grids(RUNS[wildcards.run]["scca"]))
    end = int(wildcards.get("stage", stages + 1))
    folders = [STAGE.format(run=wildcards.run, stage=stage) for stage in range(1, end)]
    return [f"{folder}selection.npz" for folder in folders]


def for_methods(run: str, *names: str) -> list[str]:
    return [f"{run}{method}/{name}" for method in RUNS[run]["methods"] for name in names]


def penalty_files(wildcards: Wildcards) -> list[str]:
    searched = [m for m in RUNS[wildcards.run]["methods"] if m.startswith("scca")]
    names = ["penalties.tsv", "figures/entropy.png"]
    return [f"{wildcards.run}{m}/{name}" for m in searched for name in names]


def everything(run: str) -> list[str]:
    return [f"{run}report.html", *for_methods(run, "figures/heatmap.png", "tables.xlsx")]


def panel_partials() -> list[str]:
    folders = map(runs.panel_folder, runs.PANELS)
    return [file for run in folders for file in partials(run, 1)]


def available_tables() -> list[str]:
    """Tables 2 to 4 join the paper's page only where they need no network."""
    tables = expand(f"{ARABIDOPSIS}tables/{{name}}.tsv", name=runs.REAL_DATA_TABLES)
    return tables if SETTINGS["mirror"] or all(Path(t).exists() for t in tables) else []


def folders_in_use() -> list[str]:
    return sorted({job.wildcards.get("run") for job in workflow.dag.jobs} - {None})


def lock_folders() -> None:
    try:
        for folder in folders_in_use():
            lock_folder(Path(folder))
    except SccanetError as error:
        sys.exit(f"Error: {error}")


def show_findings() -> None:
    for folder in folders_in_use():
        if Path(f"{folder}run.json").exists():
            print(*closing.success_lines(Path(folder)), sep="\n", file=sys.stderr)


def show_causes() -> None:
    logs = [Path(log) for job in workflow.dag.jobs for log in job.log]
    print(*closing.failure_lines(logs, STARTED), sep="\n", file=sys.stderr)
