"""Arguments of the `sccanet` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sccanet import __version__
from sccanet.errors import SccanetError, printable
from sccanet.orchestration.runs import FILE_KEYS
from sccanet.settings import Settings, merged, nested, read_yaml, resolve, with_paths

FILE_OPTIONS = {
    "expression": "genes × samples (counts, TPM, intensities or logs), or a folder of samples",
    "samples": "sample sheet: the samples' names, with conditions or traits",
    "annotation": "map from row id to gene and symbol",
    "gene_sets": "GMT, GAF or TAIR's GOSLIM table",
    "ontology": "OBO file for GO terms",
}
# Each option's config key, its placeholder and its meaning.
SETTING_OPTIONS = {
    "input.sample_column": ("COLUMN", "the sheet's column that names the table's samples"),
    "input.condition": ("COLUMN", "the sheet's columns in which replicates agree"),
    "input.subject": ("COLUMN", "the sheet's column that names individuals, or 'no'"),
    "input.batch": ("COLUMN", "the sheet's columns to regress out"),
    "input.id_column": ("COLUMN", "the table's column of gene ids"),
    "input.scale": ("SCALE", "counts, linear or log"),
    "input.orientation": ("AXIS", "genes_in_rows or genes_in_columns"),
    "filter.max_genes": ("N", "the most variable genes to keep: a number, auto, or null for all"),
}
RUN_OPTIONS = ("out", "methods", "seed", "cores")
SEVERAL = ("input.condition", "input.batch")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sccanet", description="Gene modules by sparse CCA.")
    parser.add_argument("--version", action="version", version=f"sccanet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser(
        "run",
        help="find modules and write report.html",
        epilog="With no table, a simulated example runs. Options after -- go to Snakemake.",
    )
    check = commands.add_parser("check", help="read the inputs and say what was understood")
    for command in (run, check):
        for key, meaning in FILE_OPTIONS.items():
            command.add_argument(f"--{key.replace('_', '-')}", metavar="FILE", help=meaning)
        for key, (metavar, meaning) in SETTING_OPTIONS.items():
            option = f"--{key.partition('.')[2].replace('_', '-')}"
            several: dict[str, Any] = {"nargs": "+", "action": "extend"} if key in SEVERAL else {}
            command.add_argument(option, dest=key, metavar=metavar, help=meaning, **several)
        command.add_argument(
            "--config", type=Path, metavar="FILE", help="settings; options override them"
        )
    run.add_argument("--out", metavar="DIR", help="the result folder")
    run.add_argument("--methods", help="separated by commas (default: scca,multistart)")
    run.add_argument("--seed", metavar="N")
    run.add_argument("--cores", metavar="N", help="default: all")
    run.add_argument("--verbose", action="store_true", help="show Snakemake's log too")
    init = commands.add_parser(
        "init", help="write a commented config and a sample sheet to start from"
    )
    init.add_argument("folder", nargs="?", type=Path, default=Path())
    init.add_argument(
        "--expression", type=Path, metavar="FILE", help="take the sample names from it"
    )
    init.add_argument("--slurm", action="store_true", help="write a SLURM profile too")
    return parser


def _completed(words: list[str]) -> list[str]:
    """Complete the abbreviations that SETTING_OPTIONS would make ambiguous, such as --sample."""
    names = [*FILE_OPTIONS, "config", *(RUN_OPTIONS if words[:1] == ["run"] else ())]
    options = [f"--{name.replace('_', '-')}" for name in names if words[:1] != ["init"]]
    parts = [word.partition("=") for word in words]
    fits = [[option for option in options if option.startswith(start)] for start, _, _ in parts]
    return [
        own[0] + sign + value if len(own) == 1 else word
        for word, (_, sign, value), own in zip(words, parts, fits, strict=True)
    ]


def _located(path: str, config: Path) -> str:
    """A config's path counts from the current folder or, if it is not there, from the config's."""
    path = os.path.expanduser(path)
    beside = config.parent / path
    return str(beside) if not os.path.exists(path) and beside.exists() else path


def _settings(arguments: argparse.Namespace) -> Settings:
    config = arguments.config
    settings = resolve(read_yaml(config), source=str(config)) if config else resolve({})
    if config:
        settings = with_paths(settings, FILE_KEYS, lambda path: _located(path, config))
    given = {
        key: value
        for key, value in vars(arguments).items()
        if key in settings and value is not None
    }
    for key in SETTING_OPTIONS:
        if (value := getattr(arguments, key)) is not None:
            given = merged(given, nested(key, ",".join(value) if key in SEVERAL else value))
    return resolve(given, settings, source="command line")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # ids may hold letters that the terminal lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(_completed(words[:split]))
    try:  # each command imports only what it needs, which keeps the start of a run quick
        if arguments.command == "init":
            from sccanet.cli.init import write_starter_files

            write_starter_files(arguments.folder, arguments.expression, arguments.slurm)
        elif arguments.command == "check":
            from sccanet.cli.check import understood

            print(printable("\n".join(understood(_settings(arguments)))))
        else:
            from sccanet.cli.run import launch

            return launch(
                _settings(arguments), arguments.cores, words[split + 1 :], arguments.verbose
            )
    except SccanetError as error:
        print(printable(f"Error: {error}"), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    return 0
