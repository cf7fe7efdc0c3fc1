# One NumPy generator for many streams, each of which keeps only its position.
#
# Making a generator for each stream takes longer than a short replication draws from it. This
# one gives the same numbers as NumPy's PCG64, through NumPy's interface for bit generators.

from threading import Lock

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport uint32_t

cdef extern from *:
    """
    typedef struct { uint64_t high, low, step_high, step_low, has_half, half; } Position;

    /* NumPy's bitgen_t */
    typedef struct {
        Position** current;
        uint64_t (*next_64)(Position**);
        uint32_t (*next_32)(Position**);
        double (*next_double)(Position**);
        uint64_t (*next_raw)(Position**);
    } BitFunctions;

    static inline uint64_t upper_product(uint64_t a, uint64_t b) {
    #ifdef __SIZEOF_INT128__
        return (uint64_t)((unsigned __int128)a * b >> 64);
    #else
        uint64_t first = (a >> 32) * (uint32_t)b + ((uint64_t)(uint32_t)a * (uint32_t)b >> 32);
        uint64_t second = (uint32_t)a * (b >> 32) + (uint32_t)first;
        return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
    #endif
    }

    static inline void move_on(Position* at) {
        const uint64_t by_high = 0x2360ED051FC65DA4ULL, by_low = 0x4385DF649FCCF645ULL;
        uint64_t high = upper_product(at->low, by_low) + at->low * by_high + at->high * by_low;
        at->low = at->low * by_low + at->step_low;
        at->high = high + at->step_high + (at->low < at->step_low);
    }

    static inline uint64_t next_64(Position** current) {
        move_on(*current);
        uint64_t mixed = (*current)->high ^ (*current)->low, turn = (*current)->high >> 58;
        return mixed >> turn | mixed << ((64 - turn) & 63);
    }

    static uint32_t next_32(Position** current) {
        Position* at = *current;
        at->has_half = !at->has_half;
        if (!at->has_half) return (uint32_t)at->half;
        uint64_t both = next_64(current);
        at->half = both >> 32;
        return (uint32_t)both;
    }

    static double next_double(Position** current) {
        return (double)(next_64(current) >> 11) / 9007199254740992.0;
    }

    static void start_at(Position* at, const unsigned char* seed) {
        uint64_t words[4] = {0, 0, 0, 0};
        for (int byte = 0; byte < 32; byte++) words[byte / 8] |= (uint64_t)seed[byte] << byte % 8 * 8;
        at->step_high = words[2] << 1 | words[3] >> 63;
        at->step_low = words[3] << 1 | 1;
        at->low = at->step_low + words[1];
        at->high = at->step_high + words[0] + (at->low < words[1]);
        at->has_half = at->half = 0;
        move_on(at);
    }

    static BitFunctions bit_functions(Position** current) {
        BitFunctions functions = {current, next_64, next_32, next_double, next_64};
        return functions;
    }
    """
    ctypedef struct Position:
        uint64_t high, low, step_high, step_low, has_half, half
    ctypedef struct BitFunctions:
        pass
    void start_at(Position*, const unsigned char*)
    BitFunctions bit_functions(Position**)


@cython.final
cdef class SharedBits:
    """A bit generator that moves on whichever position it was last given, a bytearray."""

    cdef Position* current
    cdef BitFunctions functions
    cdef bytearray position
    cdef readonly object capsule
    cdef readonly object lock

    def __cinit__(self):
        self.functions = bit_functions(&self.current)
        self.capsule = PyCapsule_New(&self.functions, "BitGenerator", NULL)
        self.lock = Lock()
        self.use(bytearray(sizeof(Position)))

    def first_position(self, bytes seed not None):
        """Return where PCG64 begins with 32 bytes of seed."""
        cdef bytearray position = bytearray(sizeof(Position))
        start_at(<Position*><char*>position, seed)
        return position

    cpdef use(self, bytearray position):
        self.position = position
        self.current = <Position*><char*>position

    def state_at(self, bytearray position not None):
        """Return a position as the `state` of a PCG64."""
        cdef Position* at = <Position*><char*>position
        return {
            "bit_generator": "PCG64",
            "state": {
                "state": <object>at.high << 64 | at.low,
                "inc": <object>at.step_high << 64 | at.step_low,
            },
            "has_uint32": at.has_half,
            "uinteger": at.half,
        }
