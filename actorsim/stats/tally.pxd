cimport cython
from libc.stdint cimport int64_t

from actorsim cimport native

cdef Py_ssize_t _FIRST_BLOCK, _BLOCK
cdef double _TINY, _NAN
cdef object _NOTHING, _ZERO


@cython.final
cdef class Tally:
    cdef double* values
    cdef Py_ssize_t filled, room
    cdef readonly int64_t count
    cdef int64_t folded, first, width
    cdef double mean, squares, least, most
    cdef double* counts
    cdef object block, buckets
    cdef dict negatives

    cpdef reset(self)
    cpdef int add(self, double value) except -1
    @cython.locals(whole=Tally)
    cpdef report(self, str name, dict metrics)
    cdef int _make_room(self) except -1
    cdef _fold(self, bint into_buckets)
    cdef _count_outlier(self, double value)
    cdef list _rows(self)
    cdef double _clamp(self, double value) noexcept
    @cython.locals(ahead=int64_t, bucket=int64_t)
    cdef double _bucket_quantile(self, int percent) except? -1.0
    cdef _sort_block(self, Py_ssize_t size)
    cdef double _block_quantile(self, int percent) noexcept
    cdef int64_t _rank(self, int percent) noexcept
    cdef _use_block(self, block)
    cdef _use_buckets(self, buckets, int64_t first)
    @cython.locals(twin=Tally)
    cdef Tally _copy(self)


cdef double _midpoint(int64_t bucket) except? -1.0
