from pathlib import Path

from job import running

import stored
from sccanet.describe.method_tables import method_tables
from sccanet.exports.result_files import write_results
from sccanet.model.dataset import Dataset, References, Rows
from sccanet.model.ranked_modules import RankedModules
from sccanet.storage.npz import load

with running(globals()) as job:
    tables = method_tables(
        job.wildcards.method,
        stored.partial(job, job.input.found, RankedModules),
        load(job.input.data, Dataset),
        load(job.input.rows, Rows),
        stored.samples(job),
        stored.partial(job, job.input.references, References),
        job.params.settings,
        job.threads,
    )
    write_results(Path(job.output[0]).parent, tables, job.threads)
