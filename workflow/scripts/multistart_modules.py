from job import running

import stored
from sccanet.multistart.modules import multistart_modules
from sccanet.multistart.records import CoSelection
from sccanet.outputs.records import load, save

with running(globals()) as job:
    counts = CoSelection.joined(load(path, CoSelection) for path in job.input.partials)
    own = (counts, job.params.settings["clustering"], job.threads)
    save(job.output[0], multistart_modules(*stored.data_and_tables(job, "multistart"), *own))
