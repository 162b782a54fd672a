from pathlib import Path

from job import running

import stored
from sccanet.model.whitened_tables import TablesByMethod
from sccanet.multistart.co_selection import CoSelection
from sccanet.multistart.fits import fit_rounds
from sccanet.storage.npz import content_key, load
from sccanet.storage.partials import save_subsamples

with running(globals()) as job:
    tables, seed = load(job.input.model, TablesByMethod).wide, job.params.settings["seed"]
    save_subsamples(
        Path(job.output[0]),
        CoSelection,
        stored.origin(job) + content_key([seed, job.params.code]),
        range(*job.params.rounds),
        lambda missing: fit_rounds(tables, seed, missing, job.threads),
    )
