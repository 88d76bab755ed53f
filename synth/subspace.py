"""Linear algebra for which SciPy would take longer to import than a small synthesis to run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def null_space(matrix: NDArray[Any], rcond: float = 1e-14) -> NDArray[Any]:
    """Orthonormal columns that `matrix` takes to zero, to `rcond` of its largest singular value."""
    _, sizes, rows = np.linalg.svd(matrix)
    return rows[(sizes > rcond * sizes.max()).sum() :].conj().T
