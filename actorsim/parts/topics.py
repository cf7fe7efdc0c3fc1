"""The signals that several built-in types share, and their order within one instant."""

from typing import Final

from actorsim.kernel.signal import Topic, find_topic

CUSTOMER: Final[Topic] = find_topic("customer")
CUSTOMER.expected = 1  # so that a Router can count the customers on their way to a node
ACCEPTED: Final[Topic] = find_topic("accepted")
READY: Final[Topic] = find_topic("ready")
SET_UP: Final[Topic] = find_topic("set_up")
RENEGE: Final[Topic] = find_topic("renege")
RECHECK: Final[Topic] = find_topic("recheck")
SHIFT: Final[Topic] = find_topic("shift")
BREAKDOWN: Final[Topic] = find_topic("breakdown")
REPAIRED: Final[Topic] = find_topic("repaired")
ALLOCATE: Final[Topic] = find_topic("allocate")
GRANTED: Final[Topic] = find_topic("granted")
RELEASE: Final[Topic] = find_topic("release")
TIMEOUT: Final[Topic] = find_topic("timeout")
QUESTION: Final[Topic] = find_topic("question")
ANSWER: Final[Topic] = find_topic("answer")

FREEING: Final = -3_000_000  # completions, and whatever else makes room
STAFFING: Final = -2_000_000
# Offers lie in between, the nodes farthest downstream first: a server that waits to hand over
# must know whether it is free before its own node's arrivals.
PULLING: Final = -1_000_000
ROUTED: Final[int] = PULLING + 1  # by a condition, which must count this customer for the next one
ARRIVING: Final = 0
GIVING_UP: Final = 1
ASKING: Final = 2
