from actorsim.kernel.signal cimport Address, Signal


cdef class Scheduler:
    cdef Signal blank(self)
    cpdef push(self, Signal signal)
    cpdef Signal pop(self, double limit)
    cpdef remove(self, Signal signal)
    cpdef list signals(self, Address address)
    cpdef list recent(self)
