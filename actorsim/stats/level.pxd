cimport cython
from libc.stdint cimport int64_t

from actorsim cimport native

cdef int64_t _TOP
cdef object _NOTHING, _ZERO
cdef list _SHARES


@cython.final
cdef class Level:
    cdef readonly int64_t value
    cdef int64_t size, top_peak
    cdef double* times
    cdef double since, began, top_time, top_area
    cdef object store

    cpdef reset(self, double now)
    cpdef int shift(self, double now, int64_t change) except -1
    cpdef double area(self, double now) noexcept
    cpdef report(self, str name, double now, dict metrics)
    @cython.locals(level=int64_t)
    cdef report_shares(self, str name, double now, dict metrics)
    cdef int64_t _peak(self) noexcept
    cdef int _stay_beyond(self, double span) except -1
    cdef _use(self, store)
    cdef _take_from(self, Level other)


@cython.final
cdef class Gauge:
    cdef readonly double value
    cdef double since, began, past_area, peak
    cdef Level counts
    cdef bint counting

    cpdef reset(self, double now)
    @cython.locals(whole=int64_t)
    cpdef set(self, double now, double value)
    cpdef double area(self, double now) noexcept
    cpdef report(self, str name, double now, dict metrics)
