cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.signal cimport Signal

cdef double _NAN


@cython.final
@cython.freelist(64)
cdef class Customer:
    cdef readonly int64_t id
    cdef readonly double created
    cdef double rank
    cdef bint derived
    cdef str label
    cdef dict extras
    cdef list ties
    cdef object world

    cdef fill(self, world, int64_t id, double created)
    cdef tie(self, tie)


@cython.final
@cython.freelist(64)
cdef class Visit:
    cdef readonly Customer customer
    cdef readonly str kind, outcome
    cdef readonly double arrived, started, finished, left
    cdef double queued, waited, work, remaining, key
    cdef int64_t order
    cdef Py_ssize_t place
    cdef Signal timer
    cdef object host, server, figures, blocker

    cdef open(self, host, Customer customer, double now)
