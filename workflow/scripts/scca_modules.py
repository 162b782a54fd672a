from job import running

import stored
from sccanet.describe.penalties import penalty_table
from sccanet.scca.modules import scca_modules
from sccanet.scca.stages import Selection
from sccanet.storage.tsv import write_tsv

with running(globals()) as job:
    stages, method = (
        [stored.partial(job, path, Selection) for path in job.input.stages],
        job.wildcards.method,
    )
    data, tables = stored.data_and_tables(job, method)
    found = scca_modules(data, tables, stages, job.params.settings, method == "scca.sbm")
    stored.keep(job, job.output.found, found)
    write_tsv(job.output.penalties, penalty_table(stages))
