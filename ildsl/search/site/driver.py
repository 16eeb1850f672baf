"""The search of a site, from the top.

1. Each hazard is surveyed (`hazard`). A small one gives its Pareto front in every case; a large one gives regions.
2. A price on money bounds the total, and gives each design and region a reduced cost (`pricing`).
3. The regions within the gap of that bound are searched until none is left (`front`).
4. The designs within the gap make a multiple-choice knapsack (`knapsack`).
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf
from typing import TypeVar

import numpy as np

from ildsl.diagnostics import Report, SpecError
from ildsl.model.requirements import allowance
from ildsl.progress import Listener
from ildsl.search.exact.proof import TOLERANCE
from ildsl.search.result import Result
from ildsl.search.run import OutOfTimeError
from ildsl.search.site import hazard
from ildsl.search.site.front import Front, Query
from ildsl.search.site.knapsack import best_selection
from ildsl.search.site.pricing import Candidates, Goal, Priced, Relaxation, Selection
from ildsl.search.site.result import SiteResult
from ildsl.search.site.run import Incumbent, SiteRun, Stopped
from ildsl.search.site.sharing import Sharing, scopes_of
from ildsl.spec.decided import require_costs
from ildsl.spec.site import Site
from ildsl.workers import Task, Workers, processes

T = TypeVar("T")

# Each round may search one more region of a hazard than the last, up to this many. A few at first give an early
# design and a fair price; more later save rounds.
_MOST_QUERIES = 8
# Under a time limit, the searches of one round may take this share of what is left.
_SHARE_OF_TIME = 0.25
# Rounding in the sums must not lift the bound over the optimum.
_ROUNDING = 1e-9


@contextmanager
def site_search(site: Site, jobs: int | None, progress: Listener | None) -> Iterator["SiteSearch"]:
    """Raises unless every hazard can be optimized. `jobs` is the number of processes, or None for all cores."""
    report = Report()
    for each in site.hazards:
        try:
            require_costs(each.spec)
        except SpecError as error:
            report.add(error.diagnostics)
    report.stop_on_errors()
    with closing(Workers(processes(jobs, len(site.hazards)))) as workers:
        yield SiteSearch(site, SiteRun(workers, progress))


class SiteSearch:
    """What it learns of the hazards serves every budget that it is asked about."""

    def __init__(self, site: Site, run: SiteRun) -> None:
        self._site, self._run = site, run
        self._tags, self._scopes = scopes_of(site)
        self._surveys: dict[int, hazard.Survey] = {}
        self._fronts: list[Front] = []
        self._cheapest = Incumbent(Goal(0.0, inf))
        self._selections: list[Selection] = []
        self._evaluated: dict[tuple[int, int], Result] = {}

    def solve(self, budget: float | None, time_limit: float | None) -> SiteResult:
        best = self._run.shown = Incumbent(Goal(1.0, allowance(budget)))
        self._run.start(time_limit)
        with self._until_stopped():
            self._survey()
            for earlier in self._selections:
                best.offer(earlier)
            self._minimize(self._cheapest, lambda: self._cheapest.value <= best.goal.budget)
            best.offer(self._cheapest.selection)
            if self._cheapest.bound <= best.goal.budget:
                self._minimize(best, lambda: False)
        self._run.is_ending = True
        if self._fronts and not best.is_proved:
            # The search may have been stopped just after it found some designs.
            best.offer(self._relaxed(self._designs(), best).within)
        site = self._site.with_budget(budget)
        result = self._answer(site, best) if best.selection else self._no_answer(site, best)
        return replace(result, interrupted=self._run.interrupted)

    def least_budget(self, time_limit: float | None) -> float:
        """The least found that gives every hazard a design, or infinity."""
        self._run.shown = None
        self._run.start(time_limit)
        with self._until_stopped():
            self._survey()
            self._minimize(self._cheapest, lambda: False)
        return self._cheapest.value

    @property
    def is_interrupted(self) -> bool:
        return self._run.interrupted

    @contextmanager
    def _until_stopped(self) -> Iterator[None]:
        try:
            yield
        except (OutOfTimeError, Stopped):
            pass
        except KeyboardInterrupt:
            if self._run.interrupted:
                raise
            self._run.interrupted = True

    def _task(self, work: Callable[..., T], index: int, *arguments: object) -> Task[T]:
        shared = [self._tags[channel] for channel in self._scopes[index]]
        return partial(work, self._site.hazards[index].spec, shared, *arguments)

    def _seconds_each(self, tasks: int) -> float:
        return _SHARE_OF_TIME * self._run.seconds_left * min(self._run.workers.count / tasks, 1)

    def _survey(self) -> None:
        if self._fronts:
            return
        count = len(self._scopes)
        tasks = [self._task(hazard.survey, index, self._seconds_each(count)) for index in range(count)]
        try:
            self._run.gather(tasks, self._surveys, "hazard")
        finally:
            if len(self._surveys) == count:
                surveys = [self._surveys[index] for index in range(count)]
                pairs = zip(self._scopes, surveys, strict=True)
                costs = {
                    at: each for scope, survey in pairs for at, each in zip(scope, survey.costs, strict=True)
                }
                self._sharing, self._fronts = Sharing(self._scopes, costs), list(map(Front, surveys))

    def _designs(self) -> Candidates:
        return Candidates(self._sharing, [front.points for front in self._fronts])

    def _relaxed(self, candidates: Candidates, best: Incumbent) -> Relaxation:
        return Relaxation(candidates, best.goal, {}, self._run.poll)

    def _minimize(self, best: Incumbent, is_enough: Callable[[], bool]) -> None:
        run, rounds = self._run, 0
        while not (is_enough() or best.bound >= best.ceiling):
            run.phase, run.done, rounds = "proving", 0.0, rounds + 1
            designs = self._designs()
            if not any(front.regions for front in self._fronts):
                best.raise_bound(best_selection(designs, best, run, is_whole=True))
                return
            best.offer(self._relaxed(designs, best).within)
            everything = Candidates(self._sharing, [front.with_corners() for front in self._fronts])
            relaxation = self._relaxed(everything, best)
            best.raise_bound(relaxation.bound)
            if is_enough() or best.bound >= best.ceiling:
                return
            reduced = self._reduced_costs(everything, relaxation)
            ask = partial(self._queries, reduced, relaxation, best, min(rounds, _MOST_QUERIES))
            if not (queries := ask(may_split=False)):
                of_designs = best_selection(designs, best, run, is_whole=False)
                least = min(min(each, default=inf) for each in reduced)
                best.raise_bound(min(of_designs, relaxation.bound + least))
                if best.bound >= best.ceiling or not (queries := ask(may_split=best.goal.weight > 0)):
                    return
            self._search(queries)

    def _reduced_costs(self, everything: Candidates, relaxation: Relaxation) -> list[list[float]]:
        """Of each region of each hazard."""
        of_points, found = relaxation.reduced_costs(), []
        for front, end in zip(self._fronts, everything.first_row[1:], strict=True):
            counts = np.array([len(region.corners[0]) for region in front.regions], dtype=np.int64)
            corners = of_points[end - counts.sum() : end]
            found.append(
                np.minimum.reduceat(corners, counts.cumsum() - counts).tolist() if len(counts) else []
            )
        return found

    def _queries(
        self, reduced: list[list[float]], relaxation: Relaxation, best: Incumbent, most: int, may_split: bool
    ) -> list[tuple[int, Query]]:
        """For each hazard, about its most promising regions within the gap."""
        gap, weight, found = best.ceiling - relaxation.bound, relaxation.priced.weight, []
        for index, (front, costs) in enumerate(zip(self._fronts, reduced, strict=True)):
            inside = sorted((cost, place) for place, cost in enumerate(costs) if cost < gap)
            queries = (
                front.query(front.regions[place], weight, (gap - cost) / (1 + relaxation.price), may_split)
                for cost, place in inside
            )
            found += [(index, query) for query in islice(filter(None, queries), most)]
        return found

    def _search(self, queries: list[tuple[int, Query]]) -> None:
        seconds, done = self._seconds_each(len(queries)), dict[int, hazard.Found]()
        tasks = [
            self._task(hazard.search_case, index, each.region.case, each.weight, each.most_cost, seconds)
            for index, each in queries
        ]
        try:
            self._run.gather(tasks, done, "search")
        finally:
            for place, found in sorted(done.items()):
                index, query = queries[place]
                self._fronts[index].learn(query, found)

    def _lower_bound(self, best: Incumbent) -> float:
        """Before the survey is whole, each hazard surveyed adds the least total of its own part."""
        if not self._fronts:
            surveyed = (each.points for each in self._surveys.values() if len(each.points.case))
            return sum(float((each.cost + each.loss).min()) for each in surveyed) * (1 - _ROUNDING)
        slack = sum(front.slack for front in self._fronts)
        return max(float(best.bound * (1 - _ROUNDING) - slack), 0.0)

    def _answer(self, site: Site, best: Incumbent) -> SiteResult:
        assert best.selection
        self._selections.append(best.selection)
        keys = list(enumerate(best.selection.rows.tolist()))
        new = [key for key in keys if key not in self._evaluated]
        tasks = [self._task(hazard.evaluated, index, self._fronts[index].design(row)) for index, row in new]
        self._evaluated |= zip(new, self._run.each(tasks, "evaluating"), strict=True)
        hazards, bound = tuple(self._evaluated[key] for key in keys), self._lower_bound(best)
        result = SiteResult(site=site, status="feasible", hazards=hazards, lower_bound=bound)
        if not result.acceptable or result.total is None:
            # Only rounding at the very edge of a limit can part the two verdicts, and the stricter one stands.
            return replace(result, status="unknown", hazards=self._without_designs())
        return replace(result, status="optimal") if bound >= result.total * (1 - TOLERANCE) else result

    def _without_designs(self) -> tuple[Result, ...]:
        return tuple(Result(spec=each.spec, status="unknown") for each in self._site.hazards)

    def _no_answer(self, site: Site, best: Incumbent) -> SiteResult:
        cheapest, hazards = self._cheapest, list(self._without_designs())
        if not (best.bound == inf or cheapest.bound == inf or cheapest.bound > best.goal.budget):
            return SiteResult(
                site=site, status="unknown", hazards=tuple(hazards), lower_bound=self._lower_bound(best)
            )
        empty = [index for index, front in enumerate(self._fronts) if front.is_empty]
        done: dict[int, Result] = {}
        self._run.is_ending = False
        with self._until_stopped():
            tasks = [
                partial(hazard.explained, hazards[index].spec, self._run.seconds_left) for index in empty
            ]
            self._run.gather(tasks, done, "explaining")
        for place, index in enumerate(empty):
            hazards[index] = done.get(place, replace(hazards[index], status="infeasible"))
        everything = Candidates(self._sharing, [front.with_corners() for front in self._fronts])
        conflicts = [] if empty else Priced(everything, {}, 0.0).conflicts()
        return SiteResult(
            site=site,
            status="infeasible",
            hazards=tuple(hazards),
            least_budget=cheapest.value if cheapest.selection and cheapest.is_proved else None,
            conflicts=tuple(dict.fromkeys(tuple(self._tags[each] for each in scope) for scope in conflicts)),
        )
