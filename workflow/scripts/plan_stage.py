from job import running

import stored
from sccanet.storage.npz import save

with running(globals()) as job:
    save(job.output[0], stored.search(job).plan(None, job.threads))
