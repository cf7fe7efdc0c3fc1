cimport cython

cdef double _INF


@cython.final
cdef class Timetable:
    cdef list rows
    cdef Py_ssize_t row
    cdef double cycle, lap, value, ends

    cdef step(self)
    cdef skip_laps(self, double laps)
    cdef double highest_to_come(self) except? -1.0
    cdef double area_of_cycle(self) except? -1.0
    cdef _read(self)
