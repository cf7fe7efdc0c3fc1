cimport cython

from actorsim.distributions.streams cimport Stream
from actorsim.kernel.signal cimport Signal
from actorsim.processes cimport topics
from actorsim.processes.node cimport Node
from actorsim.stats.ledger cimport Count
from actorsim.stats.tally cimport Tally


cdef class Drain(Node):
    cdef Count count
    cdef Tally lifetime
    cdef dict kinds

    cdef prepare(self)
    @cython.locals(count=Count, tally=Tally)
    cdef take(self, Signal signal)


cdef class Sampler(Node):
    cdef Stream interval
    cdef Tally values
    cdef Py_ssize_t answers
    cdef double sum
    cdef list targets
    cdef object quantity

    cdef prepare(self)
    cdef handle(self, Signal signal)
    cdef _note(self, answer)
    cdef _schedule(self)
