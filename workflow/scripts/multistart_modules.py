from job import running

import stored
from sccanet.multistart.co_selection import CoSelection
from sccanet.multistart.modules import multistart_modules
from sccanet.storage.npz import load, save

with running(globals()) as job:
    counts = CoSelection.joined(load(path, CoSelection) for path in job.input.partials)
    data, tables = stored.data_and_tables(job, "multistart")
    options = job.params.settings["clustering"]
    save(job.output[0], multistart_modules(data, tables, counts, options, job.threads))
