cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy


cdef extern from "Python.h":
    Py_ssize_t references "Py_REFCNT"(object)
    int set_plainly "PyObject_GenericSetAttr"(object, object, object) except -1

cdef extern from *:
    """
    #ifdef __GNUC__
    #define actorsim_prefetch(values, place) __builtin_prefetch((values) + (place))
    #else
    #define actorsim_prefetch(values, place)
    #endif
    """
    void prefetch "actorsim_prefetch"(double*, Py_ssize_t)


cdef inline double* doubles(store) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(store, &view, PyBUF_SIMPLE)
    cdef double* start = <double*>view.buf
    PyBuffer_Release(&view)
    return start


cdef inline int64_t bucket(double value) noexcept:
    cdef int64_t bits
    memcpy(&bits, &value, 8)
    return bits >> 46


@cython.cdivision(True)
cdef inline double snap(double time, double scale, double step, double per_unit) noexcept:
    cdef double steps = time * scale, whole = 4503599627370496.0
    return time if steps >= whole else (steps + whole - whole) * step / per_unit


cdef inline uint64_t mix(uint64_t digest, double time, uint64_t key) noexcept:
    cdef uint64_t bits
    memcpy(&bits, &time, 8)
    digest = ((digest ^ bits) + key) * 0x9E3779B97F4A7C15ULL
    return digest ^ digest >> 32


cdef inline int check_interrupt() except -1:
    with nogil:  # gives other threads their turn
        pass
    return PyErr_CheckSignals()
