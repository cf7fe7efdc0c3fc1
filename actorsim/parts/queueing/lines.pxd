cimport cython

from actorsim.model.distributions.streams cimport Stream
from actorsim.parts.customer cimport Visit


cdef class Line:
    cdef Py_ssize_t size, head, mask
    cdef list slots

    cdef int push(self, Visit visit) except -1
    cdef Visit pop(self)
    cdef _grow(self)
    cdef Visit first(self)
    cdef int remove(self, Visit visit) except -1


cdef bint ahead(Visit visit, Visit other) noexcept
cdef tuple _rank(Visit visit)


cdef class Crowd(Line):
    cdef int push(self, Visit visit) except -1
    @cython.locals(last=Visit)
    cdef int remove(self, Visit visit) except -1


cdef class RankedLine(Crowd):
    cdef int push(self, Visit visit) except -1
    cdef Visit pop(self)
    cdef int remove(self, Visit visit) except -1
    @cython.locals(other=Visit, child=Py_ssize_t)
    cdef int _settle(self, Visit visit, Py_ssize_t hole) except -1


cdef class RandomLine(RankedLine):
    cdef Stream stream

    cdef int push(self, Visit visit) except -1
    @cython.locals(visit=Visit)
    cdef Visit pop(self)


cdef class ChosenLine(RankedLine):
    cdef object process
    cdef bint choosing

    @cython.locals(visit=Visit)
    cdef Visit pop(self)
