from job import running

from sccanet.figures.entropy import entropy_contours
from sccanet.figures.style import save_figure
from sccanet.storage.tsv import read_tsv

with running(globals()) as job:
    figure, look = entropy_contours(read_tsv(job.input[0])), job.params.settings["figures"]
    save_figure(figure, job.output[0], look["formats"], look["dpi"])
