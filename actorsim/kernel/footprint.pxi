# Fetching a process's state from memory while the signal before its own is being handled.
#
# In a network too large for the processor's cache, a handler would wait for one object after the
# other. An address is only ever prefetched, so one that has gone stale does no harm.

cdef extern from *:
    """
    #ifdef __GNUC__
    /* Without the empty statement, GCC drops a function that does nothing but prefetch. */
    #define fetch(address) do { __builtin_prefetch((void*)(address)); __asm__(""); } while (0)
    #else
    #define fetch(address)
    #endif
    """
    void fetch(size_t)

cdef enum:
    MOST_MARKS = 31
    LINE = 64  # bytes that the processor fetches at once

cdef struct Marks:
    int count
    int follower  # 1 + the process whose signal last came next at the same instant, or 0
    size_t spans[MOST_MARKS]  # the address of a line, plus the number of those that follow


cdef inline void fetch_marked(Marks* marks) noexcept:
    cdef size_t span, line
    for place in range(marks.count):
        span = marks.spans[place]
        for line in range(span % LINE + 1):
            fetch(span + line * LINE)


@cython.final
cdef class Footprint:
    """Takes note of the memory that a process will need for its next signal."""

    cdef Marks* marks

    cdef inline void mark(self, thing, size_t size) noexcept:
        """Note so many bytes of an object, from its start."""
        if thing is not None:
            self.mark_bytes(<size_t><PyObject*>thing, size)

    cdef inline void mark_value(self, double* values, int64_t place) noexcept:
        self.mark_bytes(<size_t>(values + place), 1)

    cdef inline void mark_member(self, list members, int64_t place) noexcept:
        self.mark(members, 32)
        self.mark_bytes(<size_t>(members_of(members) + place), 1)

    cdef inline void mark_bytes(self, size_t first, size_t size) noexcept:
        cdef size_t offset = first % LINE
        if self.marks.count < MOST_MARKS:
            self.marks.spans[self.marks.count] = first - offset + (offset + size - 1) // LINE
            self.marks.count += 1
