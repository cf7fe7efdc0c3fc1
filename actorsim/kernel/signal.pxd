cimport cython
from libc.stdint cimport int64_t, uint64_t

cdef class Signal
cdef dict _topics


@cython.final
cdef class Topic:
    cdef readonly str name
    cdef uint64_t key
    cdef public int expected


cpdef Topic find_topic(str name)


cdef class Address:
    cdef uint64_t key
    cdef readonly Py_ssize_t index
    cdef readonly int64_t expected
    cdef bint plain
    cdef uint64_t watched
    cdef readonly str name
    cdef readonly object process

    cdef int receive(self, Signal signal) except -1
    cdef int handle(self, Signal signal) except -1
    cdef bint waits_for_clock(self) except -1


@cython.final
cdef class Signal:
    cdef readonly double time
    cdef readonly int64_t id
    cdef readonly int priority
    cdef readonly bint pending
    cdef readonly Address target
    cdef Topic topic
    cdef readonly object payload
    cdef object note
    cdef Address origin
    cdef readonly double sent
    cdef int64_t cause_id
    cdef int foreground
    cdef bint induced
    # For the compiled scheduler: the place in its signal list or lane, and in the pool.
    cdef int place
    cdef int home

    cdef fill(self, Address origin, Address target, Topic topic, payload)
