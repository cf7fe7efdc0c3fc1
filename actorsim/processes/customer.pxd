cimport cython
from libc.stdint cimport int64_t

from actorsim cimport native
from actorsim.kernel.signal cimport Signal

cdef double _NAN
cdef Py_ssize_t _RING, _STILL_KNOWN


@cython.final
cdef class Customer:
    cdef readonly int64_t id
    cdef readonly double created
    cdef double rank
    cdef bint derived
    cdef str label
    cdef dict extras
    cdef list ties
    cdef object world

    cdef inline void fill(self, world, int64_t id, double created) noexcept
    cdef void clear(self) noexcept
    cdef tie(self, tie)


@cython.final
cdef class Visit:
    cdef readonly Customer customer
    cdef readonly str kind
    cdef str ending
    cdef readonly double arrived, started, finished, left
    cdef double queued, waited, work, remaining, key
    cdef int64_t order
    cdef Py_ssize_t place
    cdef Signal timer
    cdef object host, server, figures, blocker

    cdef inline void open(self, host, Customer customer, double now) noexcept
    cdef void clear(self) noexcept


@cython.final
cdef class Maker:
    cdef list visits, ring
    cdef Py_ssize_t head, size

    @cython.locals(customer=Customer)
    cdef Customer customer(self, world, int64_t id, double created)
    cdef int spend_customer(self, Customer customer) except -1
    @cython.locals(visit=Visit)
    cdef Visit visit(self, host, Customer customer, double now)
    cdef int spend_visit(self, Visit visit) except -1
