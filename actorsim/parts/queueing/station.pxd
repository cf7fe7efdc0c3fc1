cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport draws, topics
from actorsim.parts.customer cimport Visit
from actorsim.parts.draws cimport Draws
from actorsim.parts.node cimport Node
from actorsim.parts.queueing.crew cimport Crew, FallibleCrew
from actorsim.parts.queueing.host cimport Host
from actorsim.parts.queueing.lines cimport Crowd
from actorsim.parts.timetable cimport Timetable

cdef double _INF


cdef class Station(Host):
    cdef Crew crew
    cdef Draws service
    cdef Node to
    cdef bint ranked, preempts, clocked
    cdef Crowd working, blocked
    cdef bint by_work
    cdef FallibleCrew faults
    cdef Timetable shifts
    cdef Signal next_shift

    cdef prepare(self)
    cdef read_rules(self)
    cdef int handle(self, Signal signal) except -1
    cdef int64_t spare(self) noexcept
    cdef int admit(self, Visit visit) except -1
    cdef int dispatch(self) except -1
    cdef bint _seat_blocked(self) except -1
    cdef bint change_due(self) except -1
    cdef int complete(self, Visit visit) except -1
    @cython.final
    cdef inline bint send_out(self, Visit visit) except -1
    @cython.final
    cdef inline int draw_work(self, Visit visit) except -1
    cdef double _work_for(self, Visit visit) except? -1.0
    cdef int vacate(self, Visit visit) except -1
    cdef int64_t most_servers(self) except -1
    @cython.final
    cdef inline bint _seat(self, Visit visit) except -1
    @cython.final
    cdef inline int _start(self, Visit visit) except -1
    cdef int _rank(self, Visit visit) except -1
    cdef int _stop_working(self, Visit visit) except -1
    cdef int _unblock(self, Visit visit) except -1
    cdef double _standing(self, Visit visit) except? -1.0
    @cython.locals(visit=Visit, weakest=Visit)
    cdef Visit _weakest(self, Crowd working)
    @cython.locals(visit=Visit, staying=int64_t)
    cdef _preempt(self, Crowd working)
    cdef bint _outranks(self, Visit waiting, Visit served) except -1
    cdef _interrupt(self, Visit visit, str how)
    cdef _send_back(self, Visit visit, str how)
    cdef int64_t _staffing(self) except -1
    cdef _await_shift(self)
    cdef _change_shift(self, Signal signal)
    cdef _break_or_mend(self, Signal signal)
    cdef bint waits_for_clock(self) except -1
    @cython.locals(visit=Visit)
    cdef list blockers(self)
    cpdef reset(self, double now)
    cpdef report_averages(self, str prefix, double now, dict metrics)
