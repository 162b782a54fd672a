from pathlib import Path

from job import running
from sccanet.outputs.exports import write_gmt, write_network, write_workbook
from sccanet.outputs.results import MethodTables

with running(globals()) as job:
    tables, output = MethodTables.read(Path(job.input[0]).parent), job.output
    write_workbook(Path(output.workbook), tables)
    write_gmt(Path(output.gmt), tables)
    write_network(Path(output.graphml), Path(output.nodes), Path(output.edges), tables)
