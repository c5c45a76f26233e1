"""A growable list of integers that needs no GIL, and no allocation while it is short.

A zeroed `Ints` is an empty list. It must not be moved or copied once it holds items.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free, malloc, qsort
from libc.string cimport memcpy

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) noexcept nogil
    bint unlikely(bint condition) noexcept nogil  # Cython's own macro

cdef enum:
    FEW_ITEMS = 160
    INLINE_ITEMS = 24

cdef struct Ints:
    int64_t* items
    int size
    int capacity
    int64_t inline_items[INLINE_ITEMS]


cdef inline void release(Ints* ints) noexcept nogil:
    if ints.capacity > INLINE_ITEMS:
        free(ints.items)


cdef inline int reserve(Ints* ints, int capacity) except -1 nogil:
    cdef int64_t* items
    if ints.capacity == 0:
        ints.items = ints.inline_items
        ints.capacity = INLINE_ITEMS
    if capacity <= ints.capacity:
        return 0
    items = <int64_t*>malloc(2 * <size_t>capacity * sizeof(int64_t))
    if items == NULL:
        with gil:
            raise MemoryError()
    memcpy(items, ints.items, ints.size * sizeof(int64_t))
    release(ints)
    ints.items = items
    ints.capacity = 2 * capacity
    return 0


cdef inline int push(Ints* ints, int64_t item) except -1 nogil:
    if unlikely(ints.size == ints.capacity):  # Without the hint, GCC does not inline this.
        reserve(ints, ints.size + 1)
    ints.items[ints.size] = item
    ints.size += 1
    return 0


cdef inline int fill(Ints* ints, int size, int64_t item) except -1 nogil:
    """Replace the contents with `size` copies of an item."""
    cdef int index
    reserve(ints, size)
    for index in range(size):
        ints.items[index] = item
    ints.size = size
    return 0


cdef inline int compare(const void* left, const void* right) noexcept nogil:
    cdef int64_t a = (<const int64_t*>left)[0]
    cdef int64_t b = (<const int64_t*>right)[0]
    return (a > b) - (a < b)


cdef inline void sort(Ints* ints) noexcept nogil:
    cdef int64_t* items = ints.items
    cdef int64_t item
    cdef int index, gap
    if ints.size > FEW_ITEMS:
        qsort(items, ints.size, sizeof(int64_t), compare)
        return
    # items[:index] is sorted.
    for index in range(1, ints.size):
        item = items[index]
        gap = index
        while gap > 0 and items[gap - 1] > item:
            items[gap] = items[gap - 1]
            gap -= 1
        items[gap] = item


cdef inline bint sort_unique_quickly(Ints* ints) noexcept nogil:
    """Do it in linear time if the items are in order, or dense enough for a bitmap."""
    cdef int64_t* items = ints.items
    cdef uint64_t bound = items[0]
    cdef bint in_order = True
    cdef uint64_t* bitmap
    cdef uint64_t word, bits
    cdef int index
    for index in range(1, ints.size):
        bound |= items[index]
        in_order &= items[index - 1] < items[index]
    if in_order or bound >> 6 > 32 * <uint64_t>ints.size:
        return in_order
    bitmap = <uint64_t*>calloc((bound >> 6) + 1, sizeof(uint64_t))
    if bitmap == NULL:
        return False
    for index in range(ints.size):
        bitmap[items[index] >> 6] |= 1ULL << (items[index] & 63)
    index = 0
    for word in range((bound >> 6) + 1):
        bits = bitmap[word]
        while bits:
            items[index] = word << 6 | lowest_bit(bits)
            index += 1
            bits &= bits - 1
    ints.size = index
    free(bitmap)
    return True


cdef inline void sort_unique(Ints* ints) noexcept nogil:
    cdef int index
    cdef int kept = 1
    if ints.size < 2 or (ints.size > FEW_ITEMS and sort_unique_quickly(ints)):
        return
    sort(ints)
    for index in range(1, ints.size):
        if ints.items[index] != ints.items[kept - 1]:
            ints.items[kept] = ints.items[index]
            kept += 1
    ints.size = kept


cdef inline int last_at_most(const int64_t* items, int size, int64_t item) noexcept nogil:
    """Search sorted items. The answer is 0 if every one of them is greater."""
    cdef int found = 0
    cdef int half
    # The answer lies in [found, found + size). The loop has no branch to mispredict.
    while size > 1:
        half = size >> 1
        found += half if items[found + half] <= item else 0
        size -= half
    return found


cdef inline int first_at_least(const Ints* ints, int64_t item) noexcept nogil:
    """Search a sorted list. The answer is its size if every item is less."""
    if ints.size == 0:
        return 0
    cdef int found = last_at_most(ints.items, ints.size, item - 1)
    return found + (ints.items[found] < item)


cdef inline bint contains(const Ints* ints, int64_t item) noexcept nogil:
    """Search a sorted list."""
    return ints.size > 0 and ints.items[last_at_most(ints.items, ints.size, item)] == item


cdef inline int checked(Py_ssize_t number, int count) except -1:
    """Let a node's or link's number in from Python."""
    if not 0 <= number < count:
        raise IndexError(f"{number} is not in range({count})")
    return <int>number
