# Signal lists and the process list as C heaps, with a list of the signals due at this instant.
#
# One Python list, `pool`, owns every signal, so the heaps hold plain pointers and the garbage
# collector still sees them all. A spent signal is used again if nothing else refers to it.

from operator import attrgetter

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.string cimport memset

cdef extern from *:
    Py_ssize_t references "Py_REFCNT"(PyObject*)

cdef extern from "math.h":
    bint differ "islessgreater"(double, double)  # cheaper than !=, which has to allow for NaN

cdef enum:
    REMEMBERED = 16
    CROWDED = 4000  # more busy processes than this don't fit into the processor's cache

cdef struct Entry:
    double time
    PyObject* signal

cdef struct Heap:
    Entry* entries
    int size
    int room

cdef struct Stack:
    PyObject** signals
    int size
    int room

cdef struct Rank:  # a process in the process list, by its first signal
    double time
    PyObject* signal
    int process


cdef inline bint wins_tie(PyObject* a, PyObject* b) noexcept:
    if (<Signal>a).priority != (<Signal>b).priority:
        return (<Signal>a).priority < (<Signal>b).priority
    return (<Signal>a).id < (<Signal>b).id


cdef inline bint before(double time, PyObject* a, double other, PyObject* b) noexcept:
    if time == other:
        return wins_tie(a, b)
    return time < other


cdef inline int earlier(Rank* ranks, int a, int b) noexcept:
    cdef int second = before(ranks[b].time, ranks[b].signal, ranks[a].time, ranks[a].signal)
    return a + ((b - a) & -second)  # arithmetic, since a branch would be wrong half of the time


cdef inline int earliest_of_four(Rank* ranks, int first) noexcept:
    cdef double a = ranks[first].time, b = ranks[first + 1].time
    cdef double c = ranks[first + 2].time, d = ranks[first + 3].time
    cdef double left = a if a < b else b, right = c if c < d else d
    if not (differ(a, b) and differ(c, d) and differ(left, right)):
        return earlier(ranks, earlier(ranks, first, first + 1), earlier(ranks, first + 2, first + 3))
    cdef int one = b < a, other = 2 + (d < c)
    return first + one + ((other - one) & -(right < left))


cdef inline void move_rank(Rank* target, Rank* source) noexcept:
    # Field by field: a wide load of fields that were just stored singly would stall.
    target.time = source.time
    target.signal = source.signal
    target.process = source.process


cdef void* resize(void* memory, size_t size) except NULL:
    memory = PyMem_Realloc(memory, size)
    if memory == NULL:
        raise MemoryError()
    return memory


cdef int grow_stack(Stack* stack) except -1:
    stack.signals = <PyObject**>resize(stack.signals, (2 * <size_t>stack.room + 32) * 8)
    stack.room = 2 * stack.room + 32


cdef inline int stack_push(Stack* stack, PyObject* signal) except -1:
    if stack.size == stack.room:
        grow_stack(stack)
    stack.signals[stack.size] = signal
    stack.size += 1
    return 0


cdef int place_in_list(Heap* heap, int hole, Entry entry) noexcept:
    """Fill a hole in a signal list, and return where the entry came to rest."""
    cdef Entry* entries = heap.entries
    cdef int other
    while 2 * hole + 1 < heap.size:
        other = 2 * hole + 1
        if other + 1 < heap.size:
            other += before(
                entries[other + 1].time, entries[other + 1].signal,
                entries[other].time, entries[other].signal,
            )
        entries[hole] = entries[other]
        (<Signal>entries[hole].signal).place = hole
        hole = other
    while hole:
        other = (hole - 1) >> 1
        if not before(entry.time, entry.signal, entries[other].time, entries[other].signal):
            break
        entries[hole] = entries[other]
        (<Signal>entries[hole].signal).place = hole
        hole = other
    entries[hole] = entry
    (<Signal>entry.signal).place = hole
    return hole


@cython.final
cdef class CompiledScheduler(Scheduler):
    """The two-level scheduler in C. The kernel calls `add_signal` and `pop_signal` directly."""

    cdef Heap* lists  # a signal list for each process
    cdef int* places  # where each process stands in the process list
    cdef int processes
    cdef Rank* ranks  # the process list, with four children to a parent
    cdef int ranked
    # The head of the process list is left empty after a pop. Most handlers send a timer next,
    # which fills it in one pass where removing and adding would take two.
    cdef bint headless
    cdef Stack due  # signals due at `instant`, already in order; NULL where cancelled
    cdef int due_head
    cdef int64_t due_priority
    cdef double instant
    cdef list pool
    cdef Stack spare
    cdef PyObject* history[REMEMBERED]
    cdef unsigned int popped
    cdef PyObject* last_cancelled
    cdef Marks* marks  # for each process, once the process list has been crowded
    cdef int marked
    cdef unsigned int looked  # `popped` at the last look ahead
    cdef Footprint footprint

    def __cinit__(self):
        self.pool = []

    def __dealloc__(self):
        for process in range(self.processes):
            PyMem_Free(self.lists[process].entries)
        PyMem_Free(self.lists)
        PyMem_Free(self.places)
        PyMem_Free(self.ranks)
        PyMem_Free(self.marks)
        PyMem_Free(self.due.signals)
        PyMem_Free(self.spare.signals)

    cdef _copy_fields(self, other, memo):
        cdef Signal signal
        pending = deepcopy(other.signals(None), memo)
        for signal in sorted(pending, key=attrgetter("time", "priority", "id")):
            self.insert(self.adopt(signal))
        for signal in deepcopy(other.recent(), memo):
            self.adopt(signal)
            self.remember(<PyObject*>signal)

    cdef inline Signal add_signal(
        self, Address origin, Address target, Topic topic, payload, double time,
        int64_t priority, int64_t id,
    ):
        cdef Signal signal
        if self.spare.size and references(self.spare.signals[self.spare.size - 1]) == 1:
            self.spare.size -= 1
            signal = <Signal>self.spare.signals[self.spare.size]
        else:
            signal = self.fresh()
        signal.origin = origin
        signal.target = target
        signal.topic = topic
        if signal.payload is not payload:
            signal.payload = payload
        if signal.note is not None:
            signal.note = None
        signal.time = time
        signal.priority = priority
        signal.id = id
        self.insert(signal)
        return signal

    cdef Signal fresh(self):
        """Make a signal. It takes the place of the next spare one, which is still in use."""
        cdef Signal signal = Signal.__new__(Signal)
        if self.spare.size == 0:
            return self.adopt(signal)
        self.spare.size -= 1
        signal.home = (<Signal>self.spare.signals[self.spare.size]).home
        self.pool[signal.home] = signal
        return signal

    cdef inline int insert(self, Signal signal) except -1:
        if signal.time == self.instant and (
            self.due.size == 0 or signal.priority >= self.due_priority
        ):
            if self.due.size == self.due.room:
                self.close_up_due()
            signal.place = -1 - self.due.size
            self.due_priority = signal.priority
            return stack_push(&self.due, <PyObject*>signal)
        cdef int process = signal.target.index
        if process >= self.processes:
            self.make_room(process + 1)
        cdef Heap* heap = &self.lists[process]
        if heap.size == heap.room:
            heap.entries = <Entry*>resize(heap.entries, (2 * <size_t>heap.room + 2) * sizeof(Entry))
            heap.room = 2 * heap.room + 2
        heap.size += 1
        if heap.size == 1:
            heap.entries[0] = Entry(signal.time, <PyObject*>signal)
            signal.place = 0
        elif place_in_list(heap, heap.size - 1, Entry(signal.time, <PyObject*>signal)):
            return 0
        cdef Rank rank = Rank(signal.time, <PyObject*>signal, process)
        if heap.size > 1:
            self.fill_head()
            self.rise(self.places[process], rank)
        elif self.headless:
            self.headless = False
            self.sink(0, rank)
        else:
            self.ranked += 1
            self.rise(self.ranked - 1, rank)
        return 0

    cdef inline Signal pop_signal(self, double limit):
        cdef PyObject* signal
        while self.due.size:
            signal = self.due.signals[self.due_head]
            if signal != NULL and (self.instant > limit or self.overtakes(signal)):
                break
            self.due_head += 1
            if self.due_head == self.due.size:
                self.due_head = self.due.size = 0
            if signal != NULL:
                self.remember(signal)
                return <Signal>signal
        self.fill_head()
        if self.ranked == 0 or self.ranks[0].time > limit:
            return None
        signal = self.ranks[0].signal
        self.instant = self.ranks[0].time
        cdef int process = self.ranks[0].process
        cdef Heap* heap = &self.lists[process]
        heap.size -= 1
        if heap.size:
            place_in_list(heap, 0, heap.entries[heap.size])
            self.sink(0, Rank(heap.entries[0].time, heap.entries[0].signal, process))
        else:
            self.headless = True
        if self.ranked > CROWDED:
            self.look_ahead()
        self.remember(signal)
        return <Signal>signal

    cdef int look_ahead(self) except -1:
        """Note what the last processes will need, and fetch what the one after the next does."""
        cdef Rank* rank = self.ranks + (earliest_of_four(self.ranks, 1) if self.headless else 0)
        cdef Marks* marks = NULL
        cdef Address target
        cdef unsigned int age
        if self.marked < self.processes:
            self.marks = <Marks*>resize(self.marks, self.processes * sizeof(Marks))
            memset(self.marks, 0, self.processes * sizeof(Marks))
            self.marked = self.processes
            self.footprint = Footprint()
        fetch(<size_t>rank.signal)
        fetch(<size_t>rank.signal + LINE)
        fetch(<size_t>self.lists[rank.process].entries)
        for age in range(min(self.popped - self.looked, 3), 0, -1):
            target = (<Signal>self.history[(self.popped - age) % REMEMBERED]).target
            if 0 <= target.index < self.marked:
                if marks != NULL:
                    marks.follower = target.index + 1
                marks = self.footprint.marks = self.marks + target.index
                marks.count = marks.follower = 0
                target.mark_footprint(self.footprint)
                if self.lists[target.index].size:
                    first = self.lists[target.index].entries[0].signal
                    self.footprint.mark((<Signal>first).note, 184)
                    self.footprint.mark((<Signal>first).payload, 96)
        self.looked = self.popped
        marks = self.marks + rank.process
        fetch_marked(marks)
        if marks.follower:
            fetch_marked(self.marks + marks.follower - 1)
        return 0

    cpdef remove(self, Signal signal):
        cdef int place = signal.place
        cdef int process = signal.target.index
        cdef Heap* heap
        if place < 0:
            self.due.signals[-1 - place] = NULL
        else:
            heap = &self.lists[process]
            heap.size -= 1
            if place < heap.size:
                place_in_list(heap, place, heap.entries[heap.size])
            if place == 0:
                self.fill_head()
                place = self.places[process]
                if heap.size:
                    self.sink(place, Rank(heap.entries[0].time, heap.entries[0].signal, process))
                else:
                    self.ranked -= 1
                    if place < self.ranked:
                        self.sink(place, self.ranks[self.ranked])
        # The canceller still refers to this one, so it is the one before that can be used again.
        if self.last_cancelled != NULL:
            stack_push(&self.spare, self.last_cancelled)
        self.last_cancelled = <PyObject*>signal

    cpdef list signals(self, Address address):
        cdef list found = []
        cdef int first = 0 if address is None else address.index
        cdef int last = self.processes if address is None else min(first + 1, self.processes)
        cdef int process, place
        for process in range(first, last):
            for place in range(self.lists[process].size):
                found.append(<Signal>self.lists[process].entries[place].signal)
        for place in range(self.due_head, self.due.size):
            signal = self.due.signals[place]
            if signal != NULL and (address is None or (<Signal>signal).target is address):
                found.append(<Signal>signal)
        return found

    cpdef list recent(self):
        cdef list found = []
        cdef int age
        for age in range(REMEMBERED):
            signal = self.history[(self.popped + age) % REMEMBERED]
            if signal != NULL:
                found.append(<Signal>signal)
        return found

    cdef Signal adopt(self, Signal signal):
        signal.home = len(self.pool)
        self.pool.append(signal)
        return signal

    cdef inline int remember(self, PyObject* signal) except -1:
        cdef PyObject** slot = &self.history[self.popped % REMEMBERED]
        if slot[0] != NULL:
            stack_push(&self.spare, slot[0])
        slot[0] = signal
        self.popped += 1
        return 0

    cdef inline bint overtakes(self, PyObject* signal) noexcept:
        """Tell whether the process list holds a signal that goes before this one that is due now."""
        cdef int child
        if self.headless:
            for child in range(1, min(self.ranked, 5)):
                if self.ranks[child].time <= self.instant:
                    break
            else:
                return False
            self.fill_head()
        return self.ranked and before(
            self.ranks[0].time, self.ranks[0].signal, self.instant, signal
        )

    cdef inline void fill_head(self) noexcept:
        if self.headless:
            self.headless = False
            self.ranked -= 1
            if self.ranked:
                self.sink(0, self.ranks[self.ranked])

    cdef inline void sink(self, int hole, Rank rank) noexcept:
        cdef Rank* ranks = self.ranks
        cdef int first
        if self.ranked > 2:
            self.sink_far(hole, rank.time, rank.signal, rank.process)
            return
        first = self.ranked == 1 or before(
            rank.time, rank.signal, ranks[1 - hole].time, ranks[1 - hole].signal
        )
        if self.ranked == 2:
            move_rank(ranks + first, ranks + 1 - hole)
            self.places[ranks[first].process] = first
        ranks[1 - first] = rank
        self.places[rank.process] = 1 - first

    cdef void sink_far(self, int hole, double time, PyObject* signal, int process) noexcept:
        # Going to the bottom and then up again spares a hard-to-predict branch at each level.
        cdef Rank* ranks = self.ranks
        cdef int child = 4 * hole + 1, other
        while child < self.ranked:
            if child + 3 < self.ranked:
                child = earliest_of_four(ranks, child)
            else:
                for other in range(child + 1, self.ranked):
                    child = earlier(ranks, child, other)
            if hole == 0 and time < ranks[child].time:  # as a short delay among long ones is
                break
            move_rank(ranks + hole, ranks + child)
            self.places[ranks[hole].process] = hole
            hole = child
            child = 4 * hole + 1
        self.rise(hole, Rank(time, signal, process))

    cdef inline void rise(self, int hole, Rank rank) noexcept:
        cdef Rank* ranks = self.ranks
        cdef int parent
        while hole:
            parent = (hole - 1) >> 2
            if not before(rank.time, rank.signal, ranks[parent].time, ranks[parent].signal):
                break
            move_rank(ranks + hole, ranks + parent)
            self.places[ranks[hole].process] = hole
            hole = parent
        ranks[hole] = rank
        self.places[rank.process] = hole

    cdef void close_up_due(self) noexcept:
        cdef int kept = 0, place
        if 2 * self.due_head < self.due.size:  # mostly pending, so let it grow
            return
        for place in range(self.due_head, self.due.size):
            signal = self.due.signals[place]
            if signal != NULL:
                (<Signal>signal).place = -1 - kept
                self.due.signals[kept] = signal
                kept += 1
        self.due_head = 0
        self.due.size = kept

    cdef int make_room(self, int needed) except -1:
        cdef size_t room = max(needed, 2 * self.processes, 8)
        self.lists = <Heap*>resize(self.lists, room * sizeof(Heap))
        self.places = <int*>resize(self.places, room * sizeof(int))
        self.ranks = <Rank*>resize(self.ranks, room * sizeof(Rank))
        memset(self.lists + self.processes, 0, (room - self.processes) * sizeof(Heap))
        self.processes = room
        return 0


cdef bint native_is_compiled_scheduler(scheduler) noexcept:
    return isinstance(scheduler, CompiledScheduler)
