"""The words of a level as they are found, in a fixed order and in bounded memory."""

import threading
from collections.abc import Generator
from queue import SimpleQueue

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._base.threads import UNREAD_PER_THREAD, Worker, receive, wait_while
from distverify._search.budget import Budget
from distverify._techniques.contract import Level

_UNREAD_BYTES = 1 << 23

Pipe = SimpleQueue[Array | BaseException | None]  # of one unit, and ended by None


def stream_level(
    level: Level, budget: Budget, control: Control, is_metered: bool = True
) -> Generator[Array, None, None]:
    """Batches of words, unit by unit. Closing the generator stops the work."""
    threads = min(budget.options.thread_count(), level.units, level.max_threads or level.units)
    shared, lock, waiting = Control(parent=control), threading.Lock(), iter(range(level.units))
    pipes: SimpleQueue[Pipe] = SimpleQueue()
    written = read = ended = 0

    def work() -> None:
        nonlocal ended
        pipe = Pipe()

        def put(words: Array) -> None:
            nonlocal written
            # An empty pipe always has room, as the reader may be waiting for it.
            wait_while(lambda: not pipe.empty() and written - read > _UNREAD_BYTES, shared)
            with lock:
                written += words.nbytes
            pipe.put(words)

        run: Worker[object] | None = None
        while True:
            with lock:
                if (unit := next(waiting, None)) is None:
                    return
                pipes.put(pipe := Pipe())
            try:
                wait_while(lambda: unit > reading + threads * UNREAD_PER_THREAD, shared)
                run = run or level.runner(put)
                run(unit, shared)
            except BaseException as failure:
                return pipe.put(failure)
            with lock:
                ended += 1
            pipe.put(None)

    def report() -> None:
        if is_metered:
            budget.meter.advance(ended / level.units)

    reading = 0
    with budget.pool.running(work, threads, shared):
        while reading < level.units:
            pipe = pipes.get()
            for words in receive(pipe, control):
                report()
                if words is not None and len(words):
                    read += words.nbytes
                    yield words
            reading += 1
