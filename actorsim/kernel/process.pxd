cimport cython
from libc.stdint cimport int64_t

from actorsim.kernel.actor cimport Actor
from actorsim.kernel.signal cimport Address, Signal, Topic
from actorsim.kernel cimport signal as signals


cdef class BaseProcess:
    cdef Actor _actor

    cdef Actor _running(self)
    @cython.locals(target=Address, topic=Topic, rank=int64_t)
    cdef Signal _send(self, to, name, payload, after, at, priority)
    @cython.locals(other=BaseProcess)
    cdef Address _address(self, Actor actor, to, name)
    @cython.locals(own=Signal)
    cdef Signal _own(self, signal)


cdef double _number(str key, value) except? -1.0
