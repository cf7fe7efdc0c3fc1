cimport cython
from libc.stdint cimport int64_t

from actorsim cimport native
from actorsim.kernel.signal cimport Signal

cdef double _NAN
cdef int64_t _RING


@cython.final
cdef class Customer:
    cdef readonly int64_t id
    cdef readonly double created
    cdef double rank
    cdef bint inside, derived
    cdef str label
    cdef dict extras
    cdef list ties
    cdef object world

    cdef inline void fill(self, int64_t id, double created) noexcept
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

    cdef inline void open(self, Customer customer, double now) noexcept
    cdef void clear(self) noexcept


@cython.final
cdef class Maker:
    cdef list latest, visits
    cdef Py_ssize_t spare

    @cython.locals(customer=Customer)
    cdef Customer customer(self, world, int64_t id, double created)
    @cython.locals(visit=Visit)
    cdef Visit visit(self, Customer customer, double now)
    cdef int spend(self, Visit visit) except -1
