from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Visit
from actorsim.parts.node cimport Node
from actorsim.parts.queueing.lines cimport RankedLine
from actorsim.parts.queueing.station cimport Station


cdef class SharedStation(Station):
    cdef RankedLine sharers
    cdef double progress, speed, since
    cdef Signal timer

    cdef prepare(self)
    cdef int admit(self, Visit visit) except -1
    cdef int dispatch(self) except -1
    cdef int complete(self, Visit visit) except -1
    cdef int vacate(self, Visit visit) except -1
    cdef _await(self, Visit first)
    cdef bint _join_blocked(self) except -1
    cdef _join(self, Visit visit)
    cdef _catch_up(self)
    cdef bint waits_for_clock(self) except -1
