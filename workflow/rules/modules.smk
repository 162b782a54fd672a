# From each method's network to ranked modules.


rule scca_modules:
    """Cluster the selected matrices, vote, and compare with the null tables."""
    input:
        data="{run}work/data.npz",
        stages=selections,
    output:
        "{run}work/{method}/modules.npz",
    log:
        "{run}logs/modules/{method}.log",
    wildcard_constraints:
        method=r"scca|scca\.sbm",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("modules"),
        runtime=minutes("modules"),
    params:
        settings=settings("seed", "clustering", "scca.search"),
        code=code_hash("network", "scca", "multistart", "baselines", "stats"),
    script:
        "../scripts/scca_modules.py"


rule multistart_modules:
    """Add up the partial networks, cluster them, and compare with the null tables."""
    input:
        data="{run}work/data.npz",
        partials=round_partials,
    output:
        "{run}work/{method}/modules.npz",
    log:
        "{run}logs/modules/{method}.log",
    wildcard_constraints:
        method="multistart",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("modules"),
        runtime=minutes("modules"),
    params:
        settings=settings("seed", "clustering"),
        code=code_hash("network", "scca", "multistart", "baselines", "stats"),
    script:
        "../scripts/multistart_modules.py"


rule baseline_modules:
    """One of the paper's comparison methods."""
    input:
        data="{run}work/data.npz",
        knorm="{run}work/knorm.npz",
    output:
        "{run}work/{method}/modules.npz",
    log:
        "{run}logs/modules/{method}.log",
    wildcard_constraints:
        method=r"pearson\.[a-z]+|module\.[a-z]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("baseline"),
        runtime=minutes("baseline"),
    params:
        settings=settings("seed", "clustering"),
        code=code_hash("network", "scca", "multistart", "baselines", "stats"),
    script:
        "../scripts/baseline_modules.py"
