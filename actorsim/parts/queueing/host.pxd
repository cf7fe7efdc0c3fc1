cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Customer, Visit
from actorsim.parts.draws cimport Draws
from actorsim.parts.node cimport Node
from actorsim.parts.queueing.figures cimport Figures
from actorsim.parts.queueing.lines cimport ChosenLine, Line, RandomLine, RankedLine
from actorsim.stats.level cimport Level

cdef double _INF


cdef class Host(Node):
    cdef Figures all
    cdef Line line, held
    cdef bint guarded, asks, by_priority, latest_first
    cdef int64_t entered, capacity, waiting_room, balk_at, impatient
    cdef Draws patience
    cdef Level outside
    cdef dict present
    cdef object rules
    cdef Node rejected, reneged

    cdef prepare(self)
    cdef read_rules(self)
    cdef int admit(self, Visit visit) except -1
    cdef int dispatch(self) except -1
    cdef int64_t spare(self) noexcept
    cdef int take(self, Signal signal) except -1
    cdef Py_ssize_t held_back(self) noexcept
    cdef bint _passes_door(self, Signal signal, Customer customer) except -1
    @cython.final
    cdef inline bint full(self) noexcept
    @cython.final
    @cython.locals(figures=Figures)
    cdef inline Visit let_in(self, Customer customer)
    @cython.locals(offer=Visit)
    cdef Visit let_in_blocked(self)
    cdef int enqueue(self, Visit visit, double patience) except -1
    cdef Visit dequeued(self, Visit visit)
    @cython.locals(figures=Figures)
    cdef int renege(self, Visit visit) except -1
    @cython.locals(figures=Figures)
    cdef int let_out(self, Visit visit) except -1
    cdef _close(self, Visit visit, str outcome)
    cdef _tell(self, Visit visit)
    cdef _hold(self, Line held, Visit offer)
    cdef _turn_away(self, Customer customer, Visit offer, bint balked)
    @cython.final
    @cython.locals(figures=Figures)
    cdef inline int _shift_waiting(self, Visit visit, int change) except -1
    cdef int _shift_outside(self, int change) except -1
    cdef Line _make_line(self)
    cdef level(self, quantity)
    @cython.locals(offer=Visit)
    cdef double load(self, bint waiting_only, list parts) except? -1.0
    cpdef dict figures(self)
    cpdef reset(self, double now)
    cpdef report_totals(self, str prefix, dict metrics)
    cpdef report_averages(self, str prefix, double now, dict metrics)
