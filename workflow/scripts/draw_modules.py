from job import running
from sccanet.figures.heatmap import module_heatmap
from sccanet.figures.profiles import module_profiles
from sccanet.figures.style import save_figure
from sccanet.model.dataset import Dataset
from sccanet.model.found import Found
from sccanet.outputs.atomic import read_json
from sccanet.outputs.records import load

with running(globals()) as job:
    data, found = load(job.input.data, Dataset), load(job.input.found, Found)
    look = job.params.settings["figures"]
    conditions = list(dict.fromkeys(read_json(job.input.gate)["sheet"]["condition"]))
    heatmap = module_heatmap(found, look["heatmap_genes"])
    save_figure(heatmap, job.output.heatmap, look["formats"], look["dpi"])
    profiles = module_profiles(data, found, conditions)
    save_figure(profiles, job.output.profiles, look["formats"], look["dpi"])
