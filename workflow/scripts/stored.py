"""A job's inputs, as the library's records."""

from typing import TYPE_CHECKING, Any

from sccanet.model.dataset import Dataset
from sccanet.model.whitened_tables import TablesByMethod, WhitenedTables
from sccanet.storage.atomic import read_json
from sccanet.storage.npz import Record, key_of, load, save

if TYPE_CHECKING:
    from sccanet.annotation.catalogue import Catalogue
    from sccanet.scca.search import Search
    from sccanet.scca.stages import Plan
    from sccanet.stats.sample_traits import Samples


def origin(job: Any) -> str:
    """The key of the model, or else of the data. All that is made from it starts with that."""
    return key_of(job.input.get("model") or job.input.data)


def partial(job: Any, path: str, kind: type[Record]) -> Record:
    return load(path, kind, origin(job))


def keep(job: Any, path: str, record: Any) -> None:
    save(path, record, origin(job))


def data_and_tables(job: Any, method: str) -> tuple[Dataset, WhitenedTables]:
    data, model = (
        load(job.input.data, Dataset),
        load(job.input.model, TablesByMethod, key_of(job.input.data)),
    )
    return data.for_method(method), model.for_method(method)


def samples(job: Any) -> "Samples":
    from sccanet.stats.sample_traits import Samples

    asked = read_json(job.input.remarks)["questions"] if job.input.get("remarks") else None
    return Samples.from_plain(read_json(job.input.gate)["samples"], asked)


def search(job: Any) -> "Search":
    from sccanet.scca.normalisation import Knorm
    from sccanet.scca.search import Search

    knorm = load(job.input.knorm[0], Knorm, key_of(job.input.data)) if job.input.knorm else None
    return Search(*data_and_tables(job, "scca"), knorm, job.params.settings)


def plan(job: Any) -> "Plan":
    from sccanet.scca.stages import Plan, Selection

    following = job.wildcards.stage != "1" and partial(job, job.input.plan, Selection).following
    return following or partial(job, job.input.plan, Plan)


def catalogue(job: Any) -> "Catalogue | None":
    from sccanet.annotation.catalogue import Catalogue

    return load(job.input.catalogue[0], Catalogue) if job.input.catalogue else None
