from libc.stdint cimport int64_t

from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Visit
from actorsim.parts.node cimport Node
from actorsim.parts.queueing.host cimport Host
from actorsim.parts.queueing.station cimport Station

cdef double _INF


cdef class Store(Host):
    cdef object requests
    cdef int64_t asking
    cdef list machines

    cdef prepare(self)
    cdef int handle(self, Signal signal) except -1
    cdef int64_t spare(self) noexcept
    cdef int admit(self, Visit visit) except -1
    cdef int dispatch(self) except -1
    cdef _give(self, Visit visit)


cdef class Puller(Station):
    cdef Store store
    cdef bint asked

    cdef prepare(self)
    cdef int admit(self, Visit visit) except -1
    cdef int dispatch(self) except -1
    cdef bint waits_for_clock(self) except -1
