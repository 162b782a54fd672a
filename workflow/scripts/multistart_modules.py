from job import running
from sccanet.model.dataset import Dataset
from sccanet.multistart.modules import multistart_modules
from sccanet.multistart.records import CoSelection
from sccanet.outputs.records import load, save

with running(globals()) as job:
    counts = CoSelection.joined(load(path, CoSelection) for path in job.input.partials)
    data = load(job.input.data, Dataset)
    save(job.output[0], multistart_modules(data, counts, job.params.settings))
