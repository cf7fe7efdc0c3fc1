"""The parts of a Queue: line, servers, door and statistics, and the stations made of them."""
