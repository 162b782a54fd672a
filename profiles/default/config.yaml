# Snakemake reads this profile by itself, from beside the Snakefile.
rerun-incomplete: true  # after an interruption, the same command goes on
scheduler: greedy  # the default solves a linear program before every job
