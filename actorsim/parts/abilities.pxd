cimport cython
from libc.stdint cimport int64_t

from actorsim cimport native
from actorsim.kernel cimport signal as signals
from actorsim.kernel.process cimport BaseProcess
from actorsim.kernel.signal cimport Signal
from actorsim.parts.customer cimport Customer
from actorsim.parts.draws cimport Drawer
from actorsim.parts.node cimport Node
from actorsim.stats.ledger cimport Ledger

cdef double _INF


@cython.final
cdef class Ticks:
    cdef Node node
    cdef Signal signal
    cdef double start, period
    cdef int64_t count

    cdef follow(self, Node node, Signal first, double start, double period)


cdef class Abilities(BaseProcess):
    cdef Node _node(self)
    cdef Node _keeper(self)
    cdef Ledger _ledger(self)


@cython.locals(ticks=Ticks)
cdef Ticks _ticks(Node node, Signal first, double start, double period)
cdef Customer _as_customer(customer)
cdef Node _as_node(address)
cdef double _finite(name, value) except? -1.0
