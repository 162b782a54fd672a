"""`sccanet score`: new samples, with the modules of a finished run."""

import argparse
import warnings

from sccanet.scoring import score_samples
from sccanet.settings import read_yaml
from sccanet.storage.tsv import write_tsv


def write_scores(arguments: argparse.Namespace) -> list[str]:
    """Returns what to tell the user."""
    config = read_yaml(arguments.config) if arguments.config else {}
    config = {key: value for key, value in config.items() if key not in ("expression", "samples")}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        given = (arguments.results, arguments.expression, arguments.samples)
        scores = score_samples(*given, method=arguments.method, **config)
    tables = {"scores": scores} | {
        n: getattr(scores, n) for n in ("coverage", "traits", "contrasts")
    }
    for name, table in tables.items():
        write_tsv(arguments.out / f"{name}.tsv", table)
    wrote = f"Wrote {', '.join(f'{name}.tsv' for name in tables)} to {arguments.out}"
    return [*scores.notes, *(f"WARNING: {own.message}" for own in caught), wrote]
