from typing import Self

from numpy.typing import ArrayLike
from typing_extensions import disjoint_base

@disjoint_base
class Wavelet:
    """A wavelet matrix of values below `limit`. Only other kernels read it."""

    def __new__(cls, values: ArrayLike, limit: int) -> Self: ...
