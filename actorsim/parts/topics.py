"""The signals of the built-in types, and their order within one instant."""

from actorsim.kernel import signal as signals

CUSTOMER = signals.find_topic("customer")
CUSTOMER.expected = 1  # so that a Router can count the customers on their way to a node
ACCEPTED = signals.find_topic("accepted")
GENERATE = signals.find_topic("generate")
READY = signals.find_topic("ready")
RENEGE = signals.find_topic("renege")
SHIFT = signals.find_topic("shift")
BREAKDOWN = signals.find_topic("breakdown")
REPAIRED = signals.find_topic("repaired")
REQUEST = signals.find_topic("request")
WITHDRAW = signals.find_topic("withdraw")
ACQUIRE = signals.find_topic("acquire")
GRANTED = signals.find_topic("granted")
RELEASE = signals.find_topic("release")
LOST = signals.find_topic("lost")
TIMEOUT = signals.find_topic("timeout")
SAMPLE = signals.find_topic("sample")
QUESTION = signals.find_topic("question")
ANSWER = signals.find_topic("answer")
WAKE = signals.find_topic("wake")

FREEING = -3_000_000  # completions, and whatever else makes room
STAFFING = -2_000_000
# Offers lie in between, the nodes farthest downstream first: a server that waits to hand over
# must know whether it is free before its own node's arrivals.
PULLING = -1_000_000
ARRIVING = 0
GIVING_UP = 1
ASKING = 2
