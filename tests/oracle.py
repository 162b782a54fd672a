"""Plain NumPy versions of the kernels, written to be read."""

import numpy as np


def soft(z, penalty):
    return np.sign(z) * np.maximum(np.abs(z) - penalty, 0)


def nipals(x, y, v, lambda1, lambda2):
    """One fit from the variate v: (a, b, iterations). A penalty may be one for each gene."""
    empty = np.zeros(x.shape[1]), np.zeros(y.shape[1])
    for iteration in range(1, 101):
        a = soft(x.T @ v, lambda1)
        if not a.any():
            return *empty, iteration
        a /= np.linalg.norm(a)
        b = soft(y.T @ (x @ a), lambda2)
        if not b.any():
            return *empty, iteration
        b /= np.linalg.norm(b)
        v, previous = y @ b, v
        if np.linalg.norm(v - previous) < 1e-3:
            break
    return a, b, iteration


def keep(z, count):
    weights = soft(z, np.sort(np.abs(z))[-count - 1])
    return weights / np.linalg.norm(weights)


def sparse_rounds(x, y, v, count, rounds):
    """Rounds that keep `count` genes a side: (a, b)."""
    for _ in range(rounds):
        a = keep(x.T @ v, count)
        b = keep(y.T @ (x @ a), count)
        v = y @ b
    return a, b
