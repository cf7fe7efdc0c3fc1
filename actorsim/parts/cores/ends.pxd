cimport cython

from actorsim.model.distributions.streams cimport Stream
from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.node cimport Node
from actorsim.stats.ledger cimport Count
from actorsim.stats.tally cimport Tally


cdef class Drain(Node):
    cdef Count count
    cdef Tally lifetime
    cdef dict kinds

    cdef prepare(self)
    @cython.locals(count=Count, tally=Tally)
    cdef int take(self, Signal signal) except -1


cdef class Sampler(Node):
    cdef Stream interval
    cdef Tally values
    cdef Py_ssize_t asked, answers
    cdef double sum
    cdef list targets, custom_parts
    cdef object quantity

    cdef prepare(self)
    cdef int handle(self, Signal signal) except -1
    cdef _note(self, answer)
    cdef _schedule(self)
