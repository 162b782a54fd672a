"""`sccanet run`: start the workflow inside the result folder."""

import os
import shutil
from pathlib import Path

from sccanet.cli.terminal import run_snakemake
from sccanet.errors import SccanetError
from sccanet.inputs.files import first_bytes
from sccanet.orchestration.closing import success_lines
from sccanet.orchestration.lock import lock_folder
from sccanet.orchestration.runs import DERIVED, DOWNLOADS, FILE_KEYS, check_inputs
from sccanet.project import ROOT
from sccanet.settings import Settings, merged, nested, value_at
from sccanet.storage.atomic import read_json, write_json


def _with_absolute_paths(settings: Settings) -> Settings:
    for key in (*FILE_KEYS, "mirror"):
        path = value_at(settings, key)
        if not path or (path.startswith((DOWNLOADS, DERIVED)) and not os.path.exists(path)):
            continue  # rules make these
        if key != "mirror" and not (key.endswith("expression") and os.path.isdir(path)):
            first_bytes(Path(path))
        settings = merged(settings, nested(key, os.path.abspath(path)))
    return settings


def launch(settings: Settings, cores: str | None, options: list[str], verbose: bool) -> int:
    """Run Snakemake. Working in the result folder keeps its name out of every rule's paths."""
    if not settings["out"]:
        raise SccanetError("Name a result folder with --out.")
    if cores not in (None, "all") and not (str(cores).isdecimal() and int(str(cores))):
        raise SccanetError(f"--cores takes a number from 1, or 'all', not {cores!r}.")
    out, settings = Path(settings["out"]).resolve(), _with_absolute_paths(settings)
    check_inputs(settings, f"{out}/")
    if (out / "run.json").exists():
        read_json(out / "run.json")  # refuses the folder of a later release
    if lock_folder(out):  # so no run is alive here, and a lock of Snakemake's is a killed run's
        shutil.rmtree(out / ".snakemake/locks", ignore_errors=True)
    config = out / "work/launch.json"
    write_json(config, settings | {"out": "."})

    arguments = ["--configfile", str(config)]
    given = {option.partition("=")[0] for option in options}
    if cores or not given & {"--profile", "--executor", "--cores", "-c"}:
        arguments += ["--cores", cores or "all"]
    arguments += ["--snakefile", str(ROOT / "Snakefile"), "--directory", str(out), *options]
    status, untold = run_snakemake(arguments, out / "logs/snakemake.log", verbose)
    if untold:
        print(*success_lines(out), sep="\n")
    return status
