from actorsim.kernel.scheduler import Scheduler

BUILT_FROM: int

class CompiledScheduler(Scheduler): ...
