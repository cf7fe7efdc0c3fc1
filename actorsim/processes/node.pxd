cimport cython
from libc.stdint cimport int64_t

from actorsim.distributions.streams cimport Streams
from actorsim.kernel.actor cimport Actor
from actorsim.kernel.signal cimport Signal, Topic
from actorsim.processes cimport topics
from actorsim.processes.customer cimport Customer, Visit
from actorsim.processes.draws cimport Drawer
from actorsim.processes.world cimport World
from actorsim.stats.ledger cimport Ledger
from actorsim.stats.level cimport Gauge, Level


cdef class Node(Actor):
    cdef readonly World world
    cdef bint may_block, plain, fed
    cdef readonly Streams streams
    cdef readonly Ledger ledger, custom
    cdef readonly Node parent
    cdef int64_t spawned
    cdef Drawer drawer
    cdef dict tracked

    cdef prepare(self)
    cdef receive(self, Signal signal)
    @cython.final
    cdef run_handler(self, Signal signal)
    cdef handle(self, Signal signal)
    cdef take(self, Signal signal)
    cdef Node port(self, name)
    cdef list members(self, name, quantity)
    @cython.locals(signal=Signal)
    cdef cancel_timers(self, Topic topic)
    @cython.locals(customer=Customer)
    cdef Customer customer_of(self, Signal signal)
    cdef Visit offer_of(self, Signal signal)
    cdef Visit visit_of(self, Signal signal)
    cdef not_own(self, Signal signal)
    cdef pass_on(self, Node target, Customer customer)
    cdef offer(self, Node target, Visit visit)
    cdef accept(self, Visit offer)
    cdef relay(self, Node target, Customer customer, Visit offer)
    @cython.locals(visit=Visit)
    cdef hand_over(self, Node target, Customer customer)
    cdef dispose(self, Customer customer)
    cdef share_levels(self)
    cdef level(self, quantity)
    cdef double load(self, bint waiting_only) except? -1.0
    cpdef dict figures(self)
    cpdef reset(self, double now)
    cpdef report_totals(self, str prefix, dict metrics)
    cpdef report_averages(self, str prefix, double now, dict metrics)
