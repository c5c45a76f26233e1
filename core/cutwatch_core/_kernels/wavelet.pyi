from numpy.typing import ArrayLike

class Wavelet:
    """A wavelet matrix of values below `limit`. Only other kernels read it."""

    def __init__(self, values: ArrayLike, limit: int) -> None: ...
