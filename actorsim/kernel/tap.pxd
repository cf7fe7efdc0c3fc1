cimport cython
from libc.stdint cimport uint64_t

from actorsim.kernel.signal cimport Address, Signal, Topic


@cython.final
cdef class Tap:
    cdef object observer, pattern, names
    cdef uint64_t bit
    cdef double start, end
    cdef dict verdicts

    cdef mark(self, Address address)
    cdef bint takes(self, double time, uint64_t watched, Topic topic) except -1
    cdef bint takes_signal(self, double time, Signal signal) except -1
