cimport cython
from libc.stdint cimport int64_t

from actorsim.stats.level cimport Gauge, Level
from actorsim.stats.tally cimport Tally


@cython.final
cdef class Count:
    cdef public int64_t value


@cython.final
cdef class Total:
    cdef double value
    cdef bint whole


@cython.final
cdef class Ledger:
    cdef readonly double began
    cdef readonly dict figures

    @cython.locals(tally=Tally)
    cpdef Tally tally(self, name)
    cpdef Count count(self, name)
    cpdef Total total(self, name)
    cpdef Gauge gauge(self, name)
    cpdef Level level(self, name)
    @cython.locals(count=Count, total=Total)
    cpdef reset(self, double now)
    @cython.locals(count=Count, total=Total, tally=Tally)
    cpdef report_totals(self, str prefix, dict metrics)
    @cython.locals(total=Total)
    cpdef report_averages(self, str prefix, double now, dict metrics)
    cdef _enter(self, name, figure)


cpdef double rate(double amount, double span) except? -1.0
