from job import running
from sccanet.dataset import Dataset
from sccanet.methods.normalisation import Knorm
from sccanet.methods.records import Selection
from sccanet.methods.scca import Search
from sccanet.outputs.records import load, save

with running(globals()) as job:
    search = Search(
        load(job.input.data, Dataset), load(job.input.knorm, Knorm), job.params.settings
    )
    previous = load(job.input.previous[0], Selection) if job.input.previous else None
    save(job.output[0], search.plan(previous))
