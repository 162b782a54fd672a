from dataclasses import asdict

from job import running

from sccanet.gate.references import match_references
from sccanet.gate.remarks import Remarks
from sccanet.model.dataset import Dataset, Rows
from sccanet.orchestration.closing import tell_understood
from sccanet.outputs.atomic import write_json
from sccanet.outputs.provenance import checksums
from sccanet.outputs.records import load, save
from sccanet.settings import REFERENCE_FILES

with running(globals()) as job:
    settings, remarks = job.params.settings, Remarks()
    data, rows = load(job.input.data, Dataset), load(job.input.rows, Rows)
    save(job.output.references, match_references(data, rows, settings, remarks))
    tell_understood(remarks.notes, most=2)
    write_json(
        job.output.remarks, asdict(remarks) | {"inputs": checksums(settings, REFERENCE_FILES)}
    )
