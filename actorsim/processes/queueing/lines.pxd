cimport cython

from actorsim.distributions.streams cimport Stream
from actorsim.processes.customer cimport Visit


cdef class Line:
    cdef Py_ssize_t size, head
    cdef list slots

    cdef push(self, Visit visit)
    cdef Visit pop(self)
    cdef Visit first(self)
    cdef remove(self, Visit visit)


cdef bint ahead(Visit visit, Visit other) noexcept
cdef tuple _rank(Visit visit)


cdef class RankedLine(Line):
    cdef push(self, Visit visit)
    cdef Visit pop(self)
    cdef remove(self, Visit visit)
    @cython.locals(other=Visit, child=Py_ssize_t)
    cdef _settle(self, Visit visit, Py_ssize_t hole)


cdef class RandomLine(RankedLine):
    cdef Stream stream

    cdef push(self, Visit visit)
    @cython.locals(visit=Visit)
    cdef Visit pop(self)


cdef class ChosenLine(RankedLine):
    cdef object process
    cdef bint choosing

    @cython.locals(visit=Visit)
    cdef Visit pop(self)
