"""python -m sccanet.warm_up: compile the kernels now, so that no run has to wait for them."""

import numpy as np
import pandas as pd

from sccanet.api import find_modules

if __name__ == "__main__":
    print("Compiling the kernels for this CPU, which happens once.", flush=True)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 12)))
    for observations in ("all_samples", "one_replicate"):
        find_modules(
            table.add_prefix("sample").add_prefix("gene", axis=0),
            scca={"subsamples": 4, "stages": [[0.7]], "observations": observations},
            significance={"null_tables": 0},
        )
