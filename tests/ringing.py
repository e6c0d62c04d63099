"""The modes in a signal."""

import numpy as np


def frequencies(times, values, count):
    """By the matrix pencil method, the least damped first."""
    hankel = np.array([values[k : k + len(values) // 2] for k in range(len(values) // 2)])
    basis = np.linalg.svd(hankel)[2][:count].T
    found = (
        1j * np.log(np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]).astype(complex)) / (times[1] - times[0])
    )
    return found[found.real > 0.1]
