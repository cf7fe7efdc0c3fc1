cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.signal cimport Address, Signal, Topic


cdef class Scheduler:
    @cython.locals(signal=Signal)
    cdef Signal add(
        self, Address origin, Address target, Topic topic, payload, double time, int priority,
        int64_t id,
    )
    cpdef push(self, Signal signal)
    cpdef Signal pop(self, double limit)
    cpdef remove(self, Signal signal)
    cpdef list signals(self, Address address)
    cpdef list recent(self)
