cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.engine cimport Kernel
from actorsim.parts.customer cimport Customer, Maker


@cython.final
cdef class World:
    cdef readonly Kernel kernel
    cdef readonly object seed, replication
    cdef readonly list nodes
    cdef public list visit_observers
    cdef public bint may_deadlock, draining
    cdef public double began
    cdef readonly int64_t created, inside
    cdef public int64_t left, goal
    cdef int64_t most_inside
    cdef Maker maker

    cdef Customer new_customer(self)
    cdef int dismiss(self, Customer customer) except -1
    cdef stranger(self, Customer customer)
    cdef _crowded(self)
