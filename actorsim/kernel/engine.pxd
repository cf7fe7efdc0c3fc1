cimport cython
from libc.stdint cimport int64_t, uint64_t

from actorsim cimport native
from actorsim.kernel.scheduler cimport Scheduler
from actorsim.kernel.signal cimport Address, Signal, Topic
from actorsim.kernel.tap cimport Tap

cdef int _PULSE


@cython.final
cdef class Kernel:
    cdef readonly double now, resolution
    cdef double horizon, scale, step_size, steps_per_unit, last_pulse
    cdef readonly Scheduler scheduler
    cdef readonly Signal current
    cdef readonly int64_t sent, pending, foreground
    cdef int64_t cause, most_pending, countdown, standstill, indices
    cdef readonly uint64_t digest
    cdef readonly bint busy, stopped, failed, open_ended
    cdef bint induced
    cdef list taps, free_indices
    cdef readonly list clock_watchers, warnings
    cdef readonly dict directory
    cdef readonly object limits, observers
    cdef public object on_pulse

    cpdef enter(self, Address address)
    cpdef leave(self, Address address)
    cpdef double round(self, double time) noexcept
    cdef Signal post(
        self, Address origin, Address target, Topic topic, payload, double time, int priority
    )
    cdef void put_in_background(self, Signal signal) noexcept
    @cython.locals(tap=Tap)
    cdef bint cancel(self, Signal signal) except -1
    @cython.locals(tap=Tap, topic=Topic)
    cdef log(self, Address address, message, dict fields)
    @cython.locals(tap=Tap, topic=Topic)
    cdef tell_left(self, Address address, customer)
    cpdef stop(self)
    cdef end_with_instant(self)
    cpdef Signal advance(self, double horizon, bint open_ended, bint once)
    cpdef call(self, Address address, hook, str name)
    cpdef explain(self, error, Address address, str hook)
    cpdef check_idle(self)
    cpdef move_clock(self, double time)
    @cython.locals(signal=Signal, key=uint64_t)
    cdef _loop(self, bint once)
    @cython.locals(tap=Tap)
    cdef int _tell_delivered(self, Signal signal) except -1
    cdef int _refuse(self, Address target, Topic topic) except -1
    cdef inline void _settle(self, Signal signal) noexcept
    @cython.locals(watcher=Address)
    cdef bint _clock_matters(self) except -1
    @cython.locals(tap=Tap)
    cdef _mark(self, Address address)
    cdef _pulse(self)
