"""Where the project's own files are, in a checkout or in an installed wheel."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
PAPER = "results/paper/"
FORMAT_VERSION = 3  # of result folders and weight files. Configs have their own, in the schema.


@cache
def code_hash(*parts: str) -> str:
    """A digest of some of the library's files or folders. Snakemake cannot see imports change."""
    digest = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        for source in sorted(path.rglob("[!._]*.*")) if path.is_dir() else [path]:
            if "__pycache__" not in source.parts:
                digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
