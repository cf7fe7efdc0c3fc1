cimport cython
from libc.stdint cimport int64_t

from actorsim.model.distributions.streams cimport Stream
from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.cores.labelling cimport Labeller
from actorsim.parts.customer cimport Customer
from actorsim.parts.node cimport Node
from actorsim.parts.timetable cimport Timetable
from actorsim.stats.ledger cimport Count

cdef double _INF


cdef class Source(Node):
    cdef Stream gaps, batch, effort
    cdef Count generated
    cdef Node to
    cdef int64_t remaining
    cdef Py_ssize_t row
    cdef double closes, clock
    cdef Labeller labeller
    cdef Timetable rates
    cdef list finite
    cdef object replay, times

    cdef prepare(self)
    cdef int handle(self, Signal signal) except -1
    @cython.final
    @cython.locals(size=int64_t)
    cdef inline int _generate(self) except -1
    @cython.final
    cdef inline int _schedule(self) except -1
    cdef _follow_plan(self)
    cdef _arrive_at(self, double time)
    cdef double _next_poisson(self, Timetable rates) except? -1.0
    cdef int64_t _batch_size(self) except -1
    @cython.locals(stream=Stream)
    cdef bint _has_labels(self) except -1
    cdef _replay(self, Customer customer)
