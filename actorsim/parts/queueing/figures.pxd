cimport cython
from libc.stdint cimport int64_t

from actorsim.parts.customer cimport Visit
from actorsim.stats cimport ledger
from actorsim.stats.level cimport Level
from actorsim.stats.tally cimport Tally


@cython.final
cdef class Figures:
    cdef Level in_system, queue_length
    cdef Tally wait, sojourn, blocked, busy_period, reneged_wait
    cdef int64_t arrived, served, rejected, balked, reneged
    cdef double began, busy_since, idle_since
    cdef bint bridges
    cdef dict kinds

    @cython.locals(figures=Figures)
    cdef reset(self, double now)
    cdef Figures of_kind(self, str kind)
    cdef int enter(self, double now) except -1
    cdef int serve(self, Visit visit, double now) except -1
    cdef int renege(self, Visit visit, double now) except -1
    cdef int turn_away(self, bint balked) except -1
    cdef inline int _leave(self, double now) except -1
    cdef Tally _periods(self)
    cdef Tally _reneged_wait(self)
    cdef dict named(self, frozenset shown)
    @cython.locals(figures=Figures)
    cdef report_totals(self, str prefix, str suffix, frozenset shown, dict metrics)
    @cython.locals(figures=Figures)
    cdef report_averages(self, str prefix, double now, frozenset shown, dict metrics)
