"""python benchmarks/gate.py [CHECKOUT]: time and memory of `sccanet check` as counts tables grow.

CHECKOUT is a clone of another version, which is then measured in the same run.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from measure import HERE, measure, show

SHAPES = ((15_000, 500), (60_000, 125), (60_000, 500))


def main(scratch: Path) -> None:
    rng, rows = np.random.default_rng(0), list[dict[str, object]]()
    for genes, samples in SHAPES:
        counts = rng.poisson(
            np.exp(rng.uniform(1, 7, (genes, 1)) + rng.normal(0, 0.4, (genes, samples)))
        )
        table = pd.DataFrame(counts).rename(index="ENSG{:011d}".format, columns="s{}".format)
        table.to_csv(scratch / "counts.tsv", sep="\t")
        for version in (HERE.parent, *map(Path, sys.argv[1:])):
            command: list[str | Path] = [sys.executable, "-m", "sccanet", "check", "--expression"]
            usage = measure(
                [*command, scratch / "counts.tsv"], PYTHONPATH=str(version / "workflow")
            )
            rows.append(
                {"genes": genes, "samples": samples, "version": version.name, **vars(usage)}
            )
    show(rows)


if __name__ == "__main__":
    if not all(Path(name, "workflow/sccanet").is_dir() for name in sys.argv[1:]):
        sys.exit(__doc__)  # or the installed version would be measured under that name
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
