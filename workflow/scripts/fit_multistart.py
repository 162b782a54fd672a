from pathlib import Path

from job import running

from sccanet.model.tables import Model
from sccanet.multistart.fits import fit_rounds
from sccanet.multistart.records import CoSelection
from sccanet.outputs.partials import content_key, save_subsamples
from sccanet.outputs.records import load

with running(globals()) as job:
    tables, seed = load(job.input.model, Model).wide, job.params.settings["seed"]
    save_subsamples(
        Path(job.output[0]),
        CoSelection,
        content_key([seed, job.params.code], tables.profiles),
        range(*job.params.rounds),
        lambda missing: fit_rounds(tables, seed, missing, job.threads),
    )
