from pathlib import Path

from job import running
from sccanet.model.dataset import Dataset, References
from sccanet.model.found import Found
from sccanet.outputs.records import load
from sccanet.outputs.tsv import write_tsv
from sccanet.scca.normalisation import Knorm
from sccanet.study.real_data import real_data_tables

with running(globals()) as job:
    data, sets = load(job.input.data, Dataset), load(job.input.references, References).gene_sets
    found = {method: load(job.input[method], Found) for method in ("scca", "multistart")}
    tables = real_data_tables(data, load(job.input.knorm, Knorm), sets, found, job.params.settings)
    for path in job.output:
        write_tsv(path, tables[Path(path).stem])
