cimport cython

from actorsim.model.distributions.streams cimport Stream
from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport draws
from actorsim.parts.customer cimport Customer
from actorsim.parts.node cimport Node
from actorsim.stats.ledger cimport Count


@cython.final
cdef class Branch:
    cdef double threshold
    cdef Node target
    cdef Count routed
    cdef list members
    cdef object port


cdef class Switch(Node):
    cdef str policy
    cdef Stream chance
    cdef Py_ssize_t turn
    cdef list branches
    cdef dict by_kind, by_port

    cdef int take(self, Signal signal) except -1
    cdef Branch _ask(self, Customer customer)
    cdef Branch _choose(self, Customer customer)
    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t)
    cdef Branch _at_random(self)
    @cython.locals(branch=Branch, member=Node)
    cdef Branch _fewest(self, bint waiting_only)
    cdef inline Branch _branch(self, Py_ssize_t place)
