# The C versions of the operations in native.py, and what every compiled class inherits.

from copy import deepcopy

cimport cython
from cpython cimport array as arrays
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport Py_XDECREF, Py_XINCREF, PyObject
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

ctypedef double* doubles_t

cdef extern from "Python.h":
    Py_ssize_t native_references "Py_REFCNT"(object)
    int native_set_plainly "PyObject_GenericSetAttr"(object, object, object) except -1
    PyObject* get_member "PyList_GET_ITEM"(PyObject*, Py_ssize_t)
    PyObject** members_of "PySequence_Fast_ITEMS"(object)
    int send_into "PyIter_Send"(object, object, PyObject**) except -1
    Py_ssize_t count_members "PyList_GET_SIZE"(PyObject*)

cdef extern from "math.h":
    double native_floor "floor"(double)
    double native_sqrt "sqrt"(double)
    double native_log "log"(double)
    double native_exp "exp"(double)
    double native_ldexp "ldexp"(double, int)
    double native_power "pow"(double, double)

cdef extern from *:
    """
    #ifdef __GNUC__
    #define native_prefetch(values, place) __builtin_prefetch((values) + (place))
    #else
    #define native_prefetch(values, place)
    #endif

    static inline void set_member(PyObject* items, Py_ssize_t place, PyObject* value) {
        PyObject* old = PyList_GET_ITEM(items, place);
        PyList_SET_ITEM(items, place, Py_NewRef(value));
        Py_DECREF(old);
    }

    /* Knowing that an object in use has a reference, the compiler can cancel an increase of the
       count against the decrease that follows. */
    #if defined(__GNUC__) && PY_VERSION_HEX < 0x030C0000 && !defined(Py_REF_DEBUG)
    static inline void add_reference(PyObject* thing) {
        if (thing->ob_refcnt < 1 || thing->ob_refcnt == PY_SSIZE_T_MAX) __builtin_unreachable();
        thing->ob_refcnt++;
    }
    #undef Py_INCREF
    #define Py_INCREF(thing) add_reference((PyObject*)(thing))
    #endif
    """
    void set_member(PyObject*, Py_ssize_t, object)
    void native_prefetch(double*, Py_ssize_t)


cdef class Compiled:
    cdef _copy_fields(self, other, memo):
        if hasattr(other, "__dict__"):
            self.__dict__.update(deepcopy(other.__dict__, memo))

    def __deepcopy__(self, memo):
        twin = memo[id(self)] = type(self).__new__(type(self))
        native_copy_fields(twin, self, memo)
        return twin


cdef copy_field(value, memo):
    return deepcopy(value, memo)


cpdef native_copy_fields(Compiled twin, Compiled original, memo):
    twin._copy_fields(original, memo)


cdef double* native_doubles(store) except? NULL:
    if type(store) is arrays.array:
        return (<arrays.array>store).data.as_doubles
    cdef Py_buffer view
    PyObject_GetBuffer(store, &view, PyBUF_SIMPLE)
    cdef double* start = <double*>view.buf
    PyBuffer_Release(&view)
    return start


cdef native_extended(arrays.array store, int64_t size):
    cdef arrays.array longer = arrays.clone(store, size, True)
    if len(store):
        memcpy(longer.data.as_doubles, store.data.as_doubles, len(store) * sizeof(double))
    return longer


cdef inline native_recall(list memo, key):
    cdef Py_ssize_t place = 0 if memo is None else count_members(<PyObject*>memo)
    while place:
        place -= 2
        if get_member(<PyObject*>memo, place) == <PyObject*>key:
            return <object>get_member(<PyObject*>memo, place + 1)
    return None


cdef list native_remember(list memo, key, value):
    if memo is None:
        return [key, value]
    if len(memo) < 24:
        memo.append(key)
        memo.append(value)
    else:
        place = 2 * (<size_t><PyObject*>key // 16 % 12)
        memo[place], memo[place + 1] = key, value
    return memo


cdef inline bint native_has_pair(list pairs, int64_t place, first, second) noexcept:
    return (
        2 * place < count_members(<PyObject*>pairs)
        and get_member(<PyObject*>pairs, 2 * place) == <PyObject*>first
        and get_member(<PyObject*>pairs, 2 * place + 1) == <PyObject*>second
    )


cdef inline tuple native_resume(steps, value):
    cdef PyObject* answer
    cdef bint ended = send_into(steps, value, &answer) == 0
    result = <object>answer
    Py_XDECREF(answer)
    return (ended, result) if ended or result is not None else None


cdef inline int64_t native_truncate(double number) noexcept:
    return <int64_t>number


cdef inline int64_t native_bucket(double value) noexcept:
    cdef int64_t bits
    memcpy(&bits, &value, 8)
    return bits >> 46


@cython.cdivision(True)
cdef inline double native_snap(double time, double scale, double step, double per_unit) noexcept:
    cdef double steps = time * scale, whole = 4503599627370496.0
    return time if steps >= whole else (steps + whole - whole) * step / per_unit


cdef inline uint64_t native_mix(uint64_t digest, double time, uint64_t key) noexcept:
    cdef uint64_t bits
    memcpy(&bits, &time, 8)
    digest = ((digest ^ bits) + key) * 0x9E3779B97F4A7C15ULL
    return digest ^ digest >> 32


cdef inline int native_check_interrupt() except -1:
    with nogil:  # gives other threads their turn
        pass
    return PyErr_CheckSignals()
