"""M/M/1 in cimba."""

import cimba
import workloads as w


class CimbaQueue(cimba.Model):
    """Counts tokens in a Container, which is cimba's own idiom: there are no customers."""

    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1)
    work: cimba.Input[float] = cimba.inputs.dist.exponential(mean=w.SERVICE)
    line: cimba.Container
    waiting: cimba.Output[float]

    @cimba.process
    def door(self):
        while True:
            cimba.hold(self.gap.next())
            self.line.put(1)

    @cimba.process
    def server(self):
        while True:
            self.line.get(1)
            cimba.hold(self.work.next())

    @cimba.on_end
    def conclude(self):
        self.waiting = self.line.mean_level()


def queue(services, seed):
    def run(duration):
        window = cimba.Window(warmup=0, duration=duration)
        results = cimba.Experiment(model, window=window, seed=seed).run(workers=1)
        waiting.append(float(results[model].waiting.values.mean()))

    model, waiting = CimbaQueue(), []
    run(10)  # compiles
    seconds = w.timed(lambda: run(services))
    return w.Run(services, seconds, waiting[-1])  # at arrival rate 1, by Little's law
