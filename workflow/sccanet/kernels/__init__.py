"""Numba and SIMD, on bare arrays. A change to this folder reruns the fits."""
