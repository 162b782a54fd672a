"""From expression values to SCCA weights. A change to this folder reruns the fits."""
