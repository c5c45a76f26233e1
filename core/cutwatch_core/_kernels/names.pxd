from libc.stdint cimport uint32_t, uint64_t

cdef struct Slot:
    uint32_t tag
    int number  # counted from 1, so that a zeroed slot is empty


cdef class Names:
    cdef readonly list items
    cdef object table
    cdef Slot* slots
    cdef int shift  # a tag's home slot is tag >> shift
    cdef uint32_t mask

    cdef int _resize(self, int bits) except -1
    cdef Slot* _slot(self, object name, uint32_t tag) except NULL
    cdef int _add(self, object name, uint32_t tag) except -1


cdef inline uint32_t tag_of(object name) except? 0:
    # Small integers hash to themselves, so spread the bits.
    return (<uint64_t>hash(name) * 0x9E3779B97F4A7C15ULL) >> 32


cdef inline int likely_number(Names names, uint32_t tag) noexcept:
    """Give the number of the first name with a tag, or -1. No name is read, so it may be wrong."""
    cdef uint32_t at = tag >> names.shift
    while names.slots[at].number and names.slots[at].tag != tag:
        at = (at + 1) & names.mask
    return names.slots[at].number - 1
