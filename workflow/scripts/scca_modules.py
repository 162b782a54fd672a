from job import running
from sccanet.model.dataset import Dataset
from sccanet.outputs.records import load, save
from sccanet.scca.modules import scca_modules
from sccanet.scca.records import Selection

with running(globals()) as job:
    data = load(job.input.data, Dataset)
    stages = [load(path, Selection) for path in job.input.stages]
    sbm = job.wildcards.method == "scca.sbm"
    save(job.output[0], scca_modules(data, stages, job.params.settings, sbm))
