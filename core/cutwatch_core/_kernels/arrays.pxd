"""From a kernel's list of integers to numpy."""

from .graph cimport address
from .ints cimport Ints


cdef inline object as_array(const Ints* ints):
    import numpy as np  # here, since a .pxd file runs nothing at import

    array = np.empty(ints.size, dtype=np.int32)
    cdef int* item = <int*>address(array)
    cdef int index
    for index in range(ints.size):
        item[index] = ints.items[index]
    return array
