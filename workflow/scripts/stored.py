"""A job's inputs, as the library's records."""

from typing import TYPE_CHECKING, Any

from sccanet.model.dataset import Dataset
from sccanet.model.whitened_tables import TablesByMethod, WhitenedTables
from sccanet.storage.atomic import read_json
from sccanet.storage.npz import load

if TYPE_CHECKING:
    from sccanet.scca.search import Search
    from sccanet.scca.stages import Plan
    from sccanet.stats.sample_traits import Samples


def data_and_tables(job: Any, method: str) -> tuple[Dataset, WhitenedTables]:
    data, model = load(job.input.data, Dataset), load(job.input.model, TablesByMethod)
    return data.for_method(method), model.for_method(method)


def samples(job: Any) -> "Samples":
    from sccanet.stats.sample_traits import Samples

    return Samples.from_plain(read_json(job.input.gate)["samples"])


def search(job: Any) -> "Search":
    from sccanet.scca.normalisation import Knorm
    from sccanet.scca.search import Search

    knorm = load(job.input.knorm[0], Knorm) if job.input.knorm else None
    return Search(*data_and_tables(job, "scca"), knorm, job.params.settings)


def plan(job: Any) -> "Plan":
    from sccanet.scca.stages import Plan, Selection

    following = job.wildcards.stage != "1" and load(job.input.plan, Selection).following
    return following or load(job.input.plan, Plan)
