"""Each method as a few steps, which the workflow runs as jobs and `find_modules` in memory."""
