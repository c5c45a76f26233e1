import numpy as np
from numpy.typing import NDArray

def counts_after_each(
    joined: NDArray[np.int32], stops: NDArray[np.int32], label_count: int, last_count: int
) -> list[int]:
    """Give the number of components after each step of a run that ended with `last_count`.

    Step i deleted the links `joined[stops[i - 1]:stops[i]]`. A row has the labels that a link's
    ends have at the end of the run, and they are equal if it joined nothing.
    """
