cimport cython
from libc.stdint cimport int64_t

from actorsim.model.distributions.streams cimport Stream
from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Visit
from actorsim.parts.node cimport Node
from actorsim.stats.ledger cimport Count, Ledger
from actorsim.stats.level cimport Level

cdef double _INF


cdef class Crew:
    cdef int64_t staffed, present, idle, serving
    cdef double since, serving_time, present_time

    cdef reset(self, double now)
    @cython.final
    cdef inline void advance(self, double now) noexcept
    cdef int occupy(self, Visit visit, double now) except -1
    cdef void pause(self, double now) noexcept
    cdef int release(self, Visit visit, double now) except -1
    cdef swap(self, Visit old, Visit new)
    cdef staff(self, int64_t staffed, double now)
    cdef bint failing(self, double now) except -1
    cdef double utilisation(self, double now) except? -1.0


@cython.final
cdef class Server:
    cdef bint on_duty, broken
    cdef Visit visit
    cdef Signal timer


cdef class FallibleCrew(Crew):
    cdef Node node
    cdef Stream uptime, repair
    cdef Count breakdowns
    cdef Level down
    cdef list servers
    cdef object free, away

    cdef hire(self, int64_t number)
    @cython.locals(server=Server)
    cdef int occupy(self, Visit visit, double now) except -1
    @cython.locals(server=Server)
    cdef int release(self, Visit visit, double now) except -1
    @cython.locals(server=Server)
    cdef swap(self, Visit old, Visit new)
    @cython.locals(server=Server)
    cdef staff(self, int64_t staffed, double now)
    @cython.locals(server=Server)
    cdef bint failing(self, double now) except -1
    @cython.locals(server=Server)
    cdef Visit turn(self, Signal signal)
    cdef _place(self, Server server, double now)
    cdef _wind(self, Server server)
