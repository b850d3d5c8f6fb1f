"""Reads the inputs of a batch, each within the time limit."""

import math
import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from distverify._api.batch import Labelled
from distverify._base import InputError
from distverify._cli.inputs import read_all, read_input

Group = tuple[str, ...]  # one input, or Hx and Hz
_LEAST_TIME, _LONGEST_POLL = 1.0, 1e6  # s: the first input waits for imports too


class Reader:
    """Only the end of a process stops Stim, so under a limit another process does the reading."""

    def __init__(self, groups: list[Group], options: dict[str, Any], timeout: float | None) -> None:
        self.groups, self.options = groups, options
        self.process: multiprocessing.Process | None = None
        # The other process has no standard input.
        self.timeout = None if timeout == math.inf or any("-" in g for g in groups) else timeout

    def codes_of(self, index: int) -> Iterator[Labelled]:
        """To be called for each index in turn."""
        if self.timeout is None:
            yield from _read(self.groups[index], self.options)
            return
        if self.process is None:
            self.pipe, far_end = multiprocessing.Pipe(duplex=False)
            work = self.groups[index:], self.options, far_end, self.pipe
            self.process = multiprocessing.Process(target=_send, args=work, daemon=True)
            self.process.start()
            far_end.close()
        failure: Exception = TimeoutError("the time ran out while it was read")
        try:
            while self.pipe.poll(min(max(self.timeout, _LEAST_TIME), _LONGEST_POLL)):
                if (labelled := self.pipe.recv()) is None:
                    return
                yield labelled
        except EOFError:
            failure = InputError("the process that read it has ended, perhaps for lack of memory")
        self.close()
        yield " ".join(self.groups[index]), failure

    def close(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process = None


def _send(groups: list[Group], options: dict[str, Any], pipe: Any, near_end: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    near_end.close()  # so that the pipe breaks if the command is killed
    with suppress(BrokenPipeError):
        for group in groups:
            for labelled in _read(group, options):
                pipe.send(labelled)
            pipe.send(None)


def _read(group: Group, options: dict[str, Any]) -> Iterator[Labelled]:
    if len(group) == 1 and (group[0] == "-" or os.path.exists(group[0])):
        yield from read_all(group[0], **options)
        return
    try:
        yield " ".join(group), read_input(*group, **options)
    except InputError as error:
        yield " ".join(group), error
