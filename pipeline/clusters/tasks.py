"""Give a cluster any number of tasks, in order, with only a few in flight."""

import math
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar
from uuid import uuid4

from distributed import Client, Future, KilledWorker

from pipeline.causes import naming_causes
from pipeline.clusters.existing import require_version
from pipeline.errors import PipelineError
from pipeline.progress import Advance
from pipeline.text import say
from stabcore import version

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# Dask gives up on a task that was on four dying workers. Pre-emption can do that to any task.
ROUNDS = 3
LOOK_SECONDS = 5.0
_LIGHT_BUNDLE = 4  # items in a task, as long as that leaves as many tasks


def completed(
    client: Client, name: str, work: Callable[[Item], Answer], items: Iterable[Item], tick: Advance
) -> Generator[tuple[Item, Answer], None, None]:
    """Each item with `work(item)`, as they finish. Earlier items start first.

    `work` must be safe to repeat. Closing the generator withdraws the tasks that are left.
    """
    with closing(_Flight(client, name, work, items)) as flight:
        while flight.fill():
            if finished := flight.wait():
                yield finished.item, finished.answer
            else:
                tick(0)


def results_in_order(
    client: Client | None, work: Callable[[Item], Answer], items: Iterable[Item], name: str = "read"
) -> Generator[Answer, None, None]:
    """`map`, on the workers if there is a client. `work` must be safe to repeat."""
    if client is None:
        yield from map(work, items)
        return
    early: dict[int, Answer] = {}  # by rank: those that finished before an earlier item did
    due = 0
    with closing(_Flight(client, name, work, items)) as flight:
        while flight.fill(held=len(early)):
            if finished := flight.wait():
                early[finished.rank] = finished.answer
            while due in early:
                yield early.pop(due)
                due += 1


def results_in_bundles(
    client: Client | None,
    work: Callable[[Item], Answer],
    items: Sequence[Item],
    most_tasks: int,
    is_light: bool = False,
) -> Generator[Answer, None, None]:
    """`results_in_order`, with several items to a task where the driver would have too many.

    An item `is_light` if it takes a worker about as long as a task takes the driver.
    """
    size = -(-len(items) // most_tasks) or 1
    if is_light:
        size = max(size, min(len(items) // _LIGHT_BUNDLE, _LIGHT_BUNDLE))
    bundles = (items[at : at + size] for at in range(0, len(items), size))
    with closing(results_in_order(client, partial(_each, work), bundles)) as results:
        for answers in results:
            yield from answers


def _each(work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    return [work(item) for item in items]


def gathered(client: Client, futures: Sequence["Future[Answer]"]) -> list[Answer]:
    """`Client.gather` for a graph of Dask's own, which says why if the workers stand still."""
    watch = _Watch(client)
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left = len(futures)
    while left:
        watch.look()
        with suppress(Empty):
            future = finished.get(timeout=1)
            left = left - 1 if future.status == "finished" else 0  # gathering raises the error
    return list(client.gather(futures))


class _Watch:
    """Counts the workers' threads now and then, and says once what holds the work up."""

    def __init__(self, client: Client) -> None:
        self.client, self.threads = client, 1
        self.looked = -math.inf
        self.hitch: str | None = None

    def look(self) -> None:
        if time.monotonic() - self.looked < LOOK_SECONDS:
            return
        # `scheduler_info` may answer from a cache that lists no workers.
        scheduler: Any = self.client.scheduler
        workers = self.client.sync(scheduler.identity, n_workers=-1)["workers"].values()
        self.threads, self.looked = sum(each["nthreads"] for each in workers), time.monotonic()
        paused = sum(each["status"] == "paused" for each in workers)
        hitch = None
        if not workers:
            hitch = "No worker is connected. Waiting for one."
        elif paused:  # even one can hold up a shuffle
            which = "the workers" if paused == len(workers) else "some of the workers"
            hitch = f"Dask has paused {which} for want of memory. Restart them with more."
        if hitch and hitch != self.hitch:
            say(hitch)
        self.hitch = hitch


@dataclass(frozen=True)
class _Finished(Generic[Item, Answer]):
    rank: int
    item: Item
    answer: Answer


class _Flight(Generic[Item, Answer]):
    def __init__(
        self, client: Client, name: str, work: Callable[[Item], Answer], items: Iterable[Item]
    ) -> None:
        self.client, self.name, self.work = client, name, work
        self.waiting = enumerate(items)
        # Each with its rank, item and round.
        self.futures: dict[Future[Answer | PipelineError], tuple[int, Item, int]] = {}
        self.finished: SimpleQueue[Future[Answer | PipelineError]] = SimpleQueue()
        self.watch = _Watch(client)

    def fill(self, held: int = 0) -> bool:
        """Submit what there is room for, beside `held` answers. False once nothing is left."""
        self.watch.look()
        # Beyond two a thread, Dask holds tasks back and hands each to the first free worker.
        room = 3 * self.watch.threads + 2 - len(self.futures) - held
        for rank, item in islice(self.waiting, max(room, 0)):
            self.submit(rank, item)
        return bool(self.futures)

    def submit(self, rank: int, item: Item, round: int = 1) -> None:
        task = _Task(self.work, item, version.__version__)
        future = self.client.submit(task, key=f"{self.name}-{uuid4().hex}", priority=-rank)
        self.futures[future] = rank, item, round
        future.add_done_callback(self.finished.put)

    def wait(self) -> _Finished[Item, Answer] | None:
        try:
            future = self.finished.get(timeout=1)
        except Empty:
            return None
        rank, item, round = self.futures.pop(future)
        try:
            answer = future.result()
        except KilledWorker:
            if round == ROUNDS:
                raise
            self.submit(rank, item, round + 1)
            return None
        finally:
            future.release()
        if isinstance(answer, PipelineError):
            raise answer
        return _Finished(rank, item, answer)

    def close(self) -> None:
        for future in self.futures:
            future.release()


class _Task(Generic[Item, Answer]):
    """Opaque to Dask, which would otherwise search the arguments for keys and futures."""

    def __init__(self, work: Callable[[Item], Answer], item: Item, wanted_version: str) -> None:
        self.work, self.item, self.wanted_version = work, item, wanted_version

    def __call__(self) -> Answer | PipelineError:
        try:
            # Workers may join long after the cluster was checked.
            require_version("A worker", version.__version__, self.wanted_version)
            with naming_causes():
                return self.work(self.item)
        except PipelineError as error:
            return error  # raised, it would be a traceback in the worker's log
        except MemoryError:
            return PipelineError("A worker ran out of memory. Give each more, or start fewer.")
