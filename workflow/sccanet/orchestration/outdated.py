"""Results that no longer belong to a folder's inputs or settings move to earlier/.

Only files with the names that we write are touched.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from sccanet.orchestration.jobs import FIGURES, METHOD_FILES, OCCASIONAL_FIGURES, OCCASIONAL_FILES
from sccanet.settings import DATA_FILES, METHODS, REFERENCE_FILES, Settings
from sccanet.storage.provenance import changed_since

EARLIER = "earlier"
FORMATS = ("png", "pdf", "svg")
SUMMARIES = ["report.html", "run.json", "qc/gene_filter.tsv"]
OF_THE_GATE = ["scoring.npz", "qc/sample_qc.tsv", *(f"qc/samples.{kind}" for kind in FORMATS)]


def _files_of(methods: Collection[str]) -> Iterator[str]:
    figures = [
        f"figures/{name}.{kind}"
        for name in (*FIGURES, *OCCASIONAL_FIGURES, "entropy")
        for kind in FORMATS
    ]
    for method in methods:
        yield from (f"{method}/{name}" for name in (*METHOD_FILES, *OCCASIONAL_FILES, *figures))


def _remove_empty(folder: Path) -> None:
    for name in (*(f"{method}/figures" for method in METHODS), *METHODS):
        with suppress(OSError):
            (folder / name).rmdir()


def set_aside_outdated(folder: Path, settings: Settings, wanted: Collection[str] = ()) -> list[str]:
    """Returns what to tell the user. `wanted` are further methods whose files were asked for."""
    everything = [*SUMMARIES, *OF_THE_GATE, *_files_of(METHODS)]
    formats = {"png", *settings["figures"]["formats"]}
    outdated = [*_files_of(set(METHODS) - {*settings["methods"], *wanted})]
    outdated += [name for name in everything if name[-3:] in set(FORMATS) - formats]
    if changed_since(folder / "work/gate.json", settings, DATA_FILES):
        outdated = everything
    elif changed_since(folder / "work/references.json", settings, REFERENCE_FILES):
        searches = ("penalties", "entropy")  # these do not depend on the references
        outdated += [*SUMMARIES, *(n for n in _files_of(METHODS) if Path(n).stem not in searches)]
        (folder / "work/references.json").unlink()
    if not (present := [name for name in dict.fromkeys(outdated) if (folder / name).is_file()]):
        return []
    for name in everything if "run.json" in present else ():  # so that two runs do not mix
        (folder / EARLIER / name).unlink(missing_ok=True)
    for name in present:
        (folder / EARLIER / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).replace(folder / EARLIER / name)
    _remove_empty(folder)
    _remove_empty(folder / EARLIER)
    return [f"{len(present)} files of other inputs or settings were moved to {folder / EARLIER}."]
