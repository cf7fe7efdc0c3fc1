# Putting compiled objects and their containers back as they were. See reuse.py.
#
# A blank object has None in each field that is a reference, and 0 in the others. So it shows the
# layout of its class, and no class has to list its fields, or can forget one.

from cpython.dict cimport PyDict_Next
from cpython.object cimport Py_TYPE


cdef inline Py_ssize_t words_of(thing) noexcept:
    return Py_TYPE(thing).tp_basicsize // sizeof(PyObject*)


cdef int assign_fields(target, source, blank) except -1:
    cdef PyObject** into = <PyObject**><PyObject*>target
    cdef PyObject** fields = <PyObject**><PyObject*>source
    cdef PyObject** layout = <PyObject**><PyObject*>blank
    cdef PyObject* old
    cdef Py_ssize_t word
    for word in range(sizeof(PyObject) // sizeof(PyObject*), words_of(blank)):
        old = into[word]
        if old != fields[word]:
            into[word] = fields[word]
            if layout[word] == <PyObject*>None:
                Py_XINCREF(into[word])
                Py_XDECREF(old)
    return 0


cdef bint is_same_list(list members, list saved) except -1:
    if len(members) != len(saved):
        return False
    for place in range(len(members)):
        if get_member(<PyObject*>members, place) != get_member(<PyObject*>saved, place):
            return False
    return True


cdef bint is_same_dict(dict entries, dict saved) except -1:
    cdef Py_ssize_t place = 0, saved_place = 0
    cdef (PyObject*) key, value, saved_key, saved_value
    if len(entries) != len(saved):
        return False
    while PyDict_Next(entries, &place, &key, &value):
        PyDict_Next(saved, &saved_place, &saved_key, &saved_value)
        if key != saved_key or value != saved_value:
            return False
    return True


@cython.final
cdef class SavedState:
    """What some objects held when each was added."""

    cdef list objects
    cdef list lists
    cdef list dicts
    cdef list deques
    cdef dict blanks

    def __cinit__(self):
        self.objects, self.lists, self.dicts, self.deques, self.blanks = [], [], [], [], {}

    def add_object(self, Compiled thing not None):
        """Save the fields of a compiled object, and return what they refer to."""
        cls = type(thing)
        if cls not in self.blanks:
            self.blanks[cls] = cls.__new__(cls)
        blank, saved = self.blanks[cls], cls.__new__(cls)
        assign_fields(saved, thing, blank)
        self.objects.append((thing, saved, blank))
        cdef PyObject** fields = <PyObject**><PyObject*>thing
        cdef PyObject** layout = <PyObject**><PyObject*>blank
        cdef Py_ssize_t word
        cdef list found = []
        for word in range(sizeof(PyObject) // sizeof(PyObject*), words_of(blank)):
            if layout[word] == <PyObject*>None:
                found.append(<object>fields[word])
        return found

    def add_list(self, list members not None):
        self.lists.append((members, members[:]))

    def add_dict(self, dict entries not None):
        self.dicts.append((entries, entries.copy()))

    def add_deque(self, members):
        self.deques.append((members, list(members)))

    def restore(self):
        cdef list members
        cdef dict entries
        for thing, saved, blank in self.objects:
            assign_fields(thing, saved, blank)
        for members, saved in self.lists:
            if not is_same_list(members, saved):
                members[:] = saved
        for entries, saved in self.dicts:
            if not is_same_dict(entries, saved):
                entries.clear()
                entries.update(saved)
        for line, saved in self.deques:
            line.clear()
            line.extend(saved)
