from libc.stdint cimport int64_t

from actorsim cimport native
from actorsim.kernel.engine cimport Kernel
from actorsim.kernel.signal cimport Address, Signal, Topic

cdef double _NEVER


cdef class Actor(Address):
    cdef readonly Kernel kernel
    cdef readonly int64_t timed, vanished
    cdef dict handlers

    cpdef attach(self, Kernel kernel, dict handlers)
    cdef int receive(self, Signal signal) except -1
    cdef Address find(self, name)
    cdef Signal send(self, Address target, Topic topic, payload, int priority)
    cdef Signal send_after(self, Address target, Topic topic, payload, double delay, int priority)
    cdef Signal send_at(self, Address target, Topic topic, payload, double time, int priority)
    cdef _check_delay(self, Address target, Topic topic, double delay, double time)
