# The paper's method. Each stage is planned, fans out over subsamples and λ, and is gathered.


rule knorm:
    """Estimate the dependence between conditions."""
    input:
        data="{run}work/data.npz",
        checked=ancient("{run}work/references.npz"),
    output:
        "{run}work/knorm.npz",
    log:
        "{run}logs/knorm.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("knorm"),
        runtime=minutes("knorm"),
    params:
        settings=settings("seed", "knorm"),
        code=FIT_CODE,
    script:
        "../scripts/knorm.py"


rule plan_stage:
    """Remove the genes that the previous stage found, and lay the λ grid."""
    input:
        data="{run}work/data.npz",
        knorm="{run}work/knorm.npz",
        previous=lambda wildcards: selections(wildcards)[-1:],
    output:
        f"{STAGE}plan.npz",
    log:
        "{run}logs/plan_stage/{stage}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("plan"),
        runtime=minutes("plan"),
    params:
        settings=settings(
            *SEARCH_KEYS, "scca.grid", "scca.stages", "scca.disjoint_groups", "scca.removal"
        ),
        code=FIT_CODE,
        removal_code=code_hash("network"),
    script:
        "../scripts/plan_stage.py"


rule fit_scca:
    """Partial matrices for a block of subsamples at a block of grid positions."""
    input:
        data="{run}work/data.npz",
        knorm="{run}work/knorm.npz",
        plan=f"{STAGE}plan.npz",
    output:
        f"{STAGE}fits/b{{subsamples}}_l{{lambdas}}.npz",
    log:
        "{run}logs/fit_scca/{stage}_b{subsamples}_l{lambdas}.log",
    conda:
        ENVIRONMENT
    threads: stage_threads
    resources:
        mem_mb=memory("fit"),
        runtime=minutes("fit"),
    params:
        settings=settings(*SEARCH_KEYS),
        subsamples=subsample_block,
        points=lambda_block,
        code=FIT_CODE,
    script:
        "../scripts/fit_scca.py"


rule select_penalties:
    """Average the partials, and keep the grid points of lowest entropy."""
    input:
        plan=f"{STAGE}plan.npz",
        partials=lambda wildcards: partials(wildcards.run, wildcards.stage),
    output:
        f"{STAGE}selection.npz",
    log:
        "{run}logs/select_penalties/{stage}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("select"),
        runtime=minutes("select"),
    params:
        settings=settings("scca.select", "scca.subsamples", "grain.subsamples_per_job"),
        code=code_hash("network/edge_weights.py"),
    script:
        "../scripts/select_penalties.py"
