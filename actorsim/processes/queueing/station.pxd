cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.signal cimport Signal
from actorsim.processes cimport draws, topics
from actorsim.processes.customer cimport Visit
from actorsim.processes.draws cimport Draws
from actorsim.processes.node cimport Node
from actorsim.processes.queueing.crew cimport Crew, FallibleCrew
from actorsim.processes.queueing.host cimport Host
from actorsim.processes.timetable cimport Timetable

cdef double _INF


cdef class Station(Host):
    cdef Crew crew
    cdef Draws service
    cdef Node to
    cdef bint ranked, preempts, clocked, times_service
    cdef list working
    cdef dict blocked
    cdef str discipline
    cdef FallibleCrew faults
    cdef Timetable shifts
    cdef Signal next_shift

    cdef prepare(self)
    cdef read_rules(self)
    cdef handle(self, Signal signal)
    cdef int64_t spare(self) noexcept
    cdef admit(self, Visit visit)
    cdef dispatch(self)
    cdef bint change_due(self) except -1
    cdef complete(self, Visit visit)
    @cython.final
    cdef bint send_out(self, Visit visit) except -1
    @cython.final
    cdef draw_work(self, Visit visit)
    cdef vacate(self, Visit visit)
    cdef int64_t most_servers(self) except -1
    @cython.final
    cdef bint _seat(self, Visit visit) except -1
    @cython.final
    cdef _start(self, Visit visit)
    @cython.locals(last=Visit)
    cdef _stop_working(self, Visit visit)
    cdef _unblock(self, Visit visit)
    cdef double _standing(self, Visit visit) except? -1.0
    @cython.locals(visit=Visit, weakest=Visit)
    cdef Visit _weakest(self)
    @cython.locals(visit=Visit, staying=int64_t)
    cdef _preempt(self)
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
