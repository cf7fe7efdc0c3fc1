from actorsim.kernel.signal cimport Signal
from actorsim.parts cimport topics
from actorsim.parts.customer cimport Customer
from actorsim.parts.node cimport Node


cdef class Script(Node):
    cdef readonly object steps
    cdef bint paused, running
    cdef tuple awaited
    cdef Signal timer
    cdef dict inbox
    cdef set wanted

    cdef prepare(self)
    cdef int handle(self, Signal signal) except -1
    cdef int receive(self, Signal signal) except -1
    cdef _pause(self)
    cdef _kept(self)
    cdef _resume(self, Signal signal)
