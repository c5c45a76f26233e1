"""The two processor instructions that C has no portable word for."""

from libc.stdint cimport uint64_t

cdef extern from *:
    """
    static inline int cutwatch_popcount(uint64_t word) {
    #if defined(__x86_64__)
        /* Without -mpopcnt, which other processors refuse, the builtin is a slow library call. */
        __asm__("popcnt %0, %0" : "+r"(word) : : "cc");
        return (int)word;
    #else
        return __builtin_popcountll(word);
    #endif
    }
    """
    int popcount "cutwatch_popcount"(uint64_t word) noexcept nogil
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil
