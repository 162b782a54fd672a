from job import running

import stored
from sccanet.multistart.co_selection import CoSelection
from sccanet.multistart.modules import multistart_modules

with running(globals()) as job:
    counts = CoSelection.joined(
        stored.partial(job, path, CoSelection) for path in job.input.partials
    )
    data, tables = stored.data_and_tables(job, "multistart")
    options = job.params.settings["clustering"]
    stored.keep(job, job.output[0], multistart_modules(data, tables, counts, options, job.threads))
