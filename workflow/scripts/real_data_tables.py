from pathlib import Path

from job import running

from sccanet.model.dataset import Dataset, References
from sccanet.model.ranked_modules import RankedModules
from sccanet.scca.normalisation import Knorm
from sccanet.storage.npz import load
from sccanet.storage.tsv import write_tsv
from sccanet.study.real_data import real_data_tables

with running(globals()) as job:
    data, references = load(job.input.data, Dataset), load(job.input.references, References)
    found = {name: load(job.input[name], RankedModules) for name in ("paper", "scca", "multistart")}
    knorm = load(job.input.knorm, Knorm)
    tables = real_data_tables(data, knorm, references, found, job.params.settings)
    for path in job.output:
        write_tsv(path, tables[Path(path).stem])
