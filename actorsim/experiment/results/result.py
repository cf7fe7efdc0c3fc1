"""What an experiment returns."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs

from actorsim.errors import InputError
from actorsim.experiment.results import export, table
from actorsim.experiment.results.comparison import Comparison, compare, find
from actorsim.experiment.results.estimate import Estimate, unknown_metric
from actorsim.experiment.results.metrics import Metrics
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.selection import headline
from actorsim.experiment.settings import Settings
from actorsim.files import StrPath, check_writable, write_atomically

if TYPE_CHECKING:
    from actorsim.experiment.records.reading import Records


@attrs.frozen(eq=False, repr=False, slots=False, kw_only=True)
class Result:
    """The estimates of an experiment, with what it takes to judge and to repeat them."""

    points: Sequence[Point]
    """One for each combination of a sweep's values; one alone without a sweep."""
    settings: Settings
    warnings: list[str]
    versions: Mapping[str, str]
    title: str | None = None
    time_unit: str | None = None
    scenario: str | None = None
    """The text of the scenario file."""
    command: str | None = None
    """The command line, if one made this result."""
    opening: Sequence[Mapping[str, Any]] = ()
    """The first signals, as the lines of a trace, if details were asked for."""
    _records: "Records | None" = None

    @classmethod
    def load(cls, folder: StrPath) -> "Result":
        """Read the result that a run with `out` has stored."""
        from actorsim.experiment.storage.summary import read_result

        return cls(**read_result(folder))

    def __getitem__(self, name: str) -> Estimate:
        return self._only[name]

    def __contains__(self, name: object) -> bool:
        return any(name in point for point in self.points)

    def __iter__(self) -> Iterator[str]:
        return iter(self._only)

    @property
    def metrics(self) -> Metrics:
        """Every estimate, by name."""
        return self._only.metrics

    @property
    def replications(self) -> int:
        """How many replications were made."""
        return self._only.replications

    @property
    def fingerprints(self) -> list[str]:
        """For each replication a hash of all its deliveries."""
        return self._only.fingerprints

    @property
    def warmup(self) -> float:
        """The time at which statistics began."""
        return self.points[0].warmup

    @property
    def records(self) -> "Records":
        """A row for each visit to a queue."""
        if self._records is None:
            raise InputError('no visits were kept. Run with records=True or records="visits.csv".')
        return self._records

    def at(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Point:
        """Return a point of a sweep, as in `at(staff=4)` or `at({"clerks.servers": 4})`."""
        swept = [point.swept for point in self.points]
        return self.points[find(swept, {**(values or {}), **named})]

    @cached_property
    def headline(self) -> list[str]:
        """The names of the metrics that were asked for, or else of a likely few."""
        return headline(self.points)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """The headline metrics at each point of a sweep, against the baseline."""
        if len(self.points) < 2:
            return []
        return compare(self.points, self.headline, self.settings.baseline)

    def compare(
        self, *metrics: str, baseline: Mapping[str, Any] | str | None = None
    ) -> list[Comparison]:
        """Compare other metrics, or against another baseline."""
        if len(self.points) < 2:
            raise InputError("a comparison needs a sweep with two points or more")
        for name in metrics:
            if name not in self:
                raise unknown_metric(name, list(self.points[0]))
        settings = attrs.evolve(self.settings, baseline=baseline or self.settings.baseline)
        return compare(self.points, metrics or self.headline, settings.baseline)

    def to_json(self) -> str:
        """Return what `actorsim run --json` prints."""
        return export.as_json(self)

    def to_csv(self, path: StrPath, *, by_replication: bool = False) -> None:
        """Write a row for each point and metric, or for each of their replications too."""
        check_writable(path)
        with write_atomically(path) as file:
            export.write_csv(self, file, by_replication)

    def to_pandas(self, *, by_replication: bool = False) -> Any:
        """Return the table of `to_csv` as a DataFrame."""
        columns, *rows = export.tidy(self, by_replication)
        return export.import_pandas().DataFrame(rows, columns=columns)

    def __str__(self) -> str:
        return table.as_text(self)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return table.as_html(self)

    @property
    def _only(self) -> Point:
        if len(self.points) > 1:
            raise InputError(
                f"this sweep has {len(self.points)} points. Choose one first, as in "
                f"result.at({dict(self.points[0].swept)!r:.80}) or result.points[0]."
            )
        return self.points[0]
