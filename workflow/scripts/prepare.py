from job import running

from sccanet.gate.given import given_tables
from sccanet.gate.prepare import prepare
from sccanet.orchestration.closing import tell_understood
from sccanet.outputs.atomic import write_json
from sccanet.outputs.provenance import checksums
from sccanet.outputs.records import save
from sccanet.outputs.tsv import write_tsv
from sccanet.settings import DATA_FILES

with running(globals()) as job:
    settings = job.params.settings
    prepared = prepare(given_tables(settings), settings)
    tell_understood(prepared.remarks.notes, most=7)
    save(job.output.data, prepared.data)
    save(job.output.rows, prepared.rows)
    write_tsv(job.output.samples, prepared.sample_log)
    write_json(job.output.gate, prepared.summary() | {"inputs": checksums(settings, DATA_FILES)})
