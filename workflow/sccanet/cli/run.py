"""`sccanet run`: start the workflow inside the result folder."""

import os
import shutil
from pathlib import Path

from sccanet.cli.terminal import only_asks, run_snakemake
from sccanet.errors import SccanetError, printable
from sccanet.inputs.files import first_bytes
from sccanet.orchestration.closing import success_lines
from sccanet.orchestration.lock import lock_folder
from sccanet.orchestration.outdated import set_aside_outdated
from sccanet.orchestration.runs import DERIVED, DOWNLOADS, FILE_KEYS, check_inputs
from sccanet.project import ROOT
from sccanet.settings import Settings, with_paths
from sccanet.storage.atomic import read_json, write_json


def _absolute(path: str) -> str:
    if path.startswith((DOWNLOADS, DERIVED)) and not os.path.exists(path):
        return path  # rules make these
    if not os.path.isdir(path):
        first_bytes(Path(path))
    return os.path.abspath(path)


def launch(settings: Settings, cores: str | None, options: list[str], verbose: bool) -> int:
    """Run Snakemake. Working in the result folder keeps its name out of every rule's paths."""
    if not settings["out"]:
        raise SccanetError("Name a result folder with --out.")
    if cores not in (None, "all") and not (str(cores).isdecimal() and int(str(cores))):
        raise SccanetError(f"--cores takes a number from 1, or 'all', not {cores!r}.")
    out, settings = Path(settings["out"]).resolve(), with_paths(settings, FILE_KEYS, _absolute)
    settings = with_paths(settings, ["mirror"], os.path.abspath)
    check_inputs(settings, f"{out}/")
    if (out / "run.json").exists():
        read_json(out / "run.json")  # refuses the folder of a later release
    if lock_folder(out):  # so no run is alive here, and a lock of Snakemake's is a killed run's
        shutil.rmtree(out / ".snakemake/locks", ignore_errors=True)
    if not only_asks(options):
        for line in set_aside_outdated(out, settings):
            print(line, flush=True)
    config = out / "work/launch.json"
    write_json(config, settings | {"out": "."})

    arguments = ["--configfile", str(config)]
    given = {option.partition("=")[0] for option in options}
    if cores or not given & {"--profile", "--executor", "--cores", "-c"}:
        arguments += ["--cores", cores or "all"]
    arguments += ["--snakefile", str(ROOT / "Snakefile"), "--directory", str(out), *options]
    status, untold = run_snakemake(arguments, out / "logs/snakemake.log", verbose)
    if untold:
        print(printable("\n".join(success_lines(out))))
    return status
