"""Building a large network without the garbage collector's pauses."""

import gc


class PausedCollector:
    """Stops the garbage collector while many objects are made, none of which is garbage."""

    def __enter__(self) -> None:
        self.enabled = gc.isenabled()
        gc.disable()

    def __exit__(self, *error: object) -> None:
        if self.enabled:
            gc.enable()
