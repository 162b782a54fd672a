from pathlib import Path

from job import running

import stored
from sccanet.model.dataset import Dataset, References, Rows
from sccanet.model.found import Found
from sccanet.outputs.exports import write_results
from sccanet.outputs.records import load
from sccanet.outputs.tables import method_tables

with running(globals()) as job:
    tables = method_tables(
        job.wildcards.method,
        load(job.input.found, Found),
        load(job.input.data, Dataset),
        load(job.input.rows, Rows),
        stored.samples(job),
        load(job.input.references, References),
        job.params.settings,
        job.threads,
    )
    write_results(Path(job.output[0]).parent, tables, job.threads)
