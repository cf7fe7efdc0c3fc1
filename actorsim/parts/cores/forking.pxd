cimport cython

from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Customer, Visit
from actorsim.parts.node cimport Node
from actorsim.stats.ledger cimport Count
from actorsim.stats.level cimport Level
from actorsim.stats.tally cimport Tally


@cython.final
cdef class Family:
    cdef Customer whole
    cdef double forked
    cdef Py_ssize_t missing
    cdef bint complete
    cdef Node joiner
    cdef list joined


cdef _lose(Family family, Node node)


cdef class Splitter(Node):
    cdef Count count
    cdef list targets

    cdef prepare(self)
    cdef int take(self, Signal signal) except -1


cdef class Joiner(Node):
    cdef Count count, lost
    cdef Tally response, wait
    cdef Level in_system
    cdef Node to, incomplete

    cdef prepare(self)
    @cython.locals(family=Family)
    cdef int take(self, Signal signal) except -1
    cdef int handle(self, Signal signal) except -1
    @cython.locals(time=double)
    cdef _reunite(self, Family family)
    cpdef report_totals(self, str prefix, dict metrics)
