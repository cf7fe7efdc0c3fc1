cimport cython
from libc.stdint cimport int64_t

from actorsim cimport native


@cython.final
cdef class Stream:
    cdef double* values
    cdef Py_ssize_t next, size
    cdef int64_t drawn
    cdef bint whole
    cdef readonly object distribution
    cdef object block, random, labels
    cdef str key, name

    cpdef follow(self, distribution)
    cpdef double draw(self) except? -1.0
    cpdef draw_value(self)
    cdef bint exhausted(self) except -1
    cdef bint refill(self) except -1
    cdef int _refill_or_fail(self) except -1
    cdef _use(self, block, Py_ssize_t next)


@cython.final
cdef class Streams:
    cdef str key
    cdef readonly dict named
    cdef object own

    @cython.locals(stream=Stream)
    cpdef Stream stream(self, str name, distribution)
    cpdef random(self)
