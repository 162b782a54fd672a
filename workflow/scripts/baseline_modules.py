from job import running

import stored
from sccanet.baselines.correlation import baseline_modules
from sccanet.scca.normalisation import Knorm
from sccanet.storage.npz import load

with running(globals()) as job:
    method, own = (
        job.wildcards.method,
        (load(job.input.knorm, Knorm).whitening, job.params.settings),
    )
    stored.keep(
        job, job.output[0], baseline_modules(method, *stored.data_and_tables(job, method), *own)
    )
