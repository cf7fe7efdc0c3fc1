cimport cython
from libc.stdint cimport int64_t

from actorsim.model.distributions.streams cimport Stream, Streams
from actorsim.kernel.actor cimport Actor
from actorsim.kernel.signal cimport Signal, Topic
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Customer, Visit
from actorsim.parts.draws cimport Drawer
from actorsim.parts.world cimport World
from actorsim.stats.ledger cimport Ledger
from actorsim.stats.level cimport Gauge, Level


cdef class Node(Actor):
    cdef readonly World world
    cdef bint may_block
    cdef int offering
    cdef Stream usual
    cdef readonly Node parent
    cdef readonly Streams streams
    cdef readonly Ledger ledger, custom
    cdef int64_t spawned
    cdef Drawer drawer
    cdef dict tracked

    cdef prepare(self)
    cdef int receive(self, Signal signal) except -1
    cdef int handle(self, Signal signal) except -1
    cdef _answer(self, Signal signal)
    cdef int take(self, Signal signal) except -1
    cdef Node port(self, name)
    cdef list members(self, name)
    @cython.locals(signal=Signal)
    cdef cancel_timers(self, Topic topic)
    @cython.locals(customer=Customer)
    cdef Customer customer_of(self, Signal signal)
    cdef int _refuse_payload(self, Signal signal) except -1
    @cython.final
    cdef inline Visit offer_of(self, Signal signal)
    cdef Visit visit_of(self, Signal signal)
    cdef not_own(self, Signal signal)
    cdef int pass_on(self, Node target, Customer customer) except -1
    cdef int offer(self, Node target, Visit visit) except -1
    cdef int accept(self, Visit offer) except -1
    cdef int relay(self, Node target, Customer customer, Visit offer) except -1
    cdef hand_over(self, Node target, Customer customer)
    @cython.final
    cdef inline int dispose(self, Customer customer) except -1
    cdef int _sever(self, Customer customer) except -1
    cdef share_levels(self)
    cdef level(self, quantity)
    cdef double load(self, bint waiting_only, list parts) except? -1.0
    cpdef dict figures(self)
    cpdef reset(self, double now)
    cpdef report_totals(self, str prefix, dict metrics)
    cpdef report_averages(self, str prefix, double now, dict metrics)
