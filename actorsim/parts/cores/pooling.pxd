cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.signal cimport Address, Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Customer, Visit
from actorsim.parts.node cimport Node
from actorsim.parts.queueing.lines cimport RankedLine
from actorsim.stats cimport ledger
from actorsim.stats.ledger cimport Count
from actorsim.stats.level cimport Level
from actorsim.stats.tally cimport Tally

cdef class Stock


@cython.final
cdef class Holding:
    cdef Stock stock
    cdef int64_t amount
    cdef double since


cdef _give_back(Node node, Holding holding, Customer customer)
cdef Stock _stock_of(Holding holding)


cdef class Stock(Node):
    cdef int64_t size, order
    cdef bint by_priority
    cdef RankedLine claims
    cdef Count granted
    cdef Tally wait, held
    cdef Level queue_length, in_use
    cdef dict stalled

    cdef prepare(self)
    cdef int handle(self, Signal signal) except -1
    cdef _grant(self)
    @cython.locals(holding=Holding)
    cdef _stall(self, Customer customer, int sign)
    cpdef report_averages(self, str prefix, double now, dict metrics)


cdef class Claimant(Node):
    cdef Count arrived
    cdef Tally wait
    cdef Level in_system
    cdef Node to
    cdef Address stock
    cdef double amount

    cdef prepare(self)
    cdef int take(self, Signal signal) except -1
    cdef int handle(self, Signal signal) except -1
    cdef _let_go(self, Visit claim)
    cpdef report_totals(self, str prefix, dict metrics)


cdef class Returner(Node):
    cdef Count count
    cdef Node to
    cdef Address stock

    cdef prepare(self)
    cdef int take(self, Signal signal) except -1
