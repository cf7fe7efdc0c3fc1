cimport cython
from libc.stdint cimport int64_t

from actorsim.model.distributions.streams cimport Stream
from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Customer
from actorsim.parts.node cimport Node
from actorsim.stats.ledger cimport Count
from actorsim.stats.level cimport Level
from actorsim.stats.tally cimport Tally


@cython.final
cdef class Bundle:
    cdef list members


cdef _dispose_all(Node node, list members)


cdef class Packer(Node):
    cdef int64_t size
    cdef Stream timeout
    cdef Signal timer
    cdef list gathered, arrivals
    cdef Count count
    cdef Tally sizes, wait
    cdef Level in_system
    cdef Node to

    cdef prepare(self)
    cdef int take(self, Signal signal) except -1
    cdef int handle(self, Signal signal) except -1
    @cython.locals(member=Customer, time=double)
    cdef _pack(self)
    cpdef report_totals(self, str prefix, dict metrics)


cdef class Unpacker(Node):
    cdef Count count
    cdef Node to

    cdef prepare(self)
    @cython.locals(bundle=Bundle)
    cdef int take(self, Signal signal) except -1
