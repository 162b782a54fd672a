from job import running
from sccanet.orchestration.grain import blocks, subsample_blocks
from sccanet.outputs.records import load, save
from sccanet.scca.records import Plan, Weights
from sccanet.scca.search import select

with running(globals()) as job:
    settings, paths = job.params.settings, list(job.input.partials)
    height = len(subsample_blocks(settings))
    columns = ([load(paths[i], Weights) for i in column] for column in blocks(len(paths), height))
    save(job.output[0], select(load(job.input.plan, Plan), columns, settings["scca"]["select"]))
