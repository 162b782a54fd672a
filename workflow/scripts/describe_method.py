from pathlib import Path

from job import running

import stored
from sccanet.model.dataset import Dataset, References, Rows
from sccanet.model.found import Found
from sccanet.outputs.exports import write_exports
from sccanet.outputs.records import load
from sccanet.outputs.tables import method_tables
from sccanet.outputs.tsv import write_tsv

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
    folder = Path(job.output[0]).parent
    for name, table in vars(tables).items():
        write_tsv(folder / f"{name}.tsv", table)
    write_exports(folder, tables)
