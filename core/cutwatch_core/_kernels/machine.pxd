"""What the kernels ask of the processor and the scheduler."""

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

cdef extern from "<sched.h>":
    int sched_yield() noexcept nogil


cdef inline void give_way(int step) noexcept nogil:
    """In a long pass, now and then let a thread that waits for this core run.

    Otherwise a probe that wakes here would wait milliseconds for the end of our time slice.
    """
    if step & 2047 == 2047:
        sched_yield()
