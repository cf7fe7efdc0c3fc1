cimport cython

from actorsim.model.distributions.streams cimport Stream, Streams
from actorsim.parts.customer cimport Customer

cdef for_kind(dict table, str name, Customer customer)
cdef own_value(Customer customer, name)
cdef double as_duration(value, str what) except? -1.0


@cython.final
cdef class Draws:
    cdef Stream stream
    cdef dict table
    cdef str name
    cdef object source

    @cython.locals(draws=Draws)
    cdef double duration(self, Customer customer) except? -1.0
    @cython.locals(draws=Draws)
    cdef value(self, Customer customer)


@cython.final
cdef class Drawer:
    cdef Streams streams
    cdef list known
    cdef dict loose

    @cython.locals(stream=Stream)
    cdef draw(self, process, bint spawned, source, customer)
    cdef _draw_new(self, process, bint spawned, source)
    cdef _draw_loose(self, distribution)
