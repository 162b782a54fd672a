from job import running

import stored

with running(globals()) as job:
    stored.keep(job, job.output[0], stored.search(job).plan(None, job.threads))
