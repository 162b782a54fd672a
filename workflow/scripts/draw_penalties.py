from job import running
from sccanet.figures.entropy import entropy_contours
from sccanet.figures.style import save_figure
from sccanet.outputs.records import load
from sccanet.outputs.tables import penalty_table
from sccanet.outputs.tsv import write_tsv
from sccanet.scca.records import Selection

with running(globals()) as job:
    table = penalty_table([load(path, Selection) for path in job.input])
    look = job.params.settings["figures"]
    write_tsv(job.output.table, table)
    save_figure(entropy_contours(table), job.output.figure, look["formats"], look["dpi"])
