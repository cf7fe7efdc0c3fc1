cimport cython

from actorsim.kernel.signal cimport Signal
from actorsim.parts.customer cimport Customer
from actorsim.parts.draws cimport Draws
from actorsim.parts.node cimport Node
from actorsim.stats.ledger cimport Count


@cython.final
cdef class Labeller:
    cdef Draws kind, priority
    cdef dict attributes

    @cython.locals(draws=Draws)
    cdef label(self, Customer customer)


cdef class Relabeller(Node):
    cdef Labeller labeller
    cdef Count count
    cdef Node to

    cdef prepare(self)
    cdef int take(self, Signal signal) except -1
