from pathlib import Path

from job import running
from sccanet.model.dataset import Dataset
from sccanet.multistart.modules import fit_rounds
from sccanet.multistart.records import CoSelection
from sccanet.outputs.partials import content_key, save_subsamples
from sccanet.outputs.records import load

with running(globals()) as job:
    data, settings = load(job.input.data, Dataset), job.params.settings
    save_subsamples(
        Path(job.output[0]),
        CoSelection,
        content_key([settings, job.params.code], data.values, data.condition_of),
        range(*job.params.rounds),
        lambda missing: fit_rounds(data, settings, missing, job.threads),
    )
