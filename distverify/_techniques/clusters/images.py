"""From the words that contain a root to all their images, each once; see docs/clusters.md."""

from collections.abc import Iterator

import numpy as np

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._problem import Symmetry
from distverify._reductions.symmetries.orbits import orbit_labels, position_maps
from distverify._techniques.clusters.trees import TreeFactory
from distverify._techniques.contract import Sink


def _transversal(factory: TreeFactory, root: int) -> Iterator[Symmetry]:
    """For each position of the root's orbit, one symmetry that takes the root there."""
    problem = factory.problem
    columns = problem.checks.columns
    identity = Symmetry(np.arange(columns), np.ones(columns, np.uint8))
    reached, waiting = {root}, [(identity, identity)]
    while waiting:
        before, step = waiting.pop()
        yield (element := before.then(step, problem.field))
        for step in factory.symmetries:
            position = int(step.image[element.image[root * problem.block]]) // problem.block
            if position not in reached:
                reached.add(position)
                waiting.append((element, step))


def list_images(factory: TreeFactory, moves: Array, sink: Sink, control: Control) -> None:
    """An image is listed from the first of its positions in the root's orbit."""
    problem = factory.problem
    orbits = np.append(orbit_labels(position_maps(problem, factory.symmetries), problem.n), -1)
    all_positions = factory.positions(moves)
    for root in np.unique(all_positions[:, 0]).tolist():
        is_own = all_positions[:, 0] == root
        words, positions = factory.words(moves[is_own]), all_positions[is_own]
        positions = np.where(orbits[positions] == orbits[root], positions, root)
        images: list[Array] = []
        held = 0
        for element in _transversal(factory, root):
            control.check()
            moved = element.image[:: problem.block] // problem.block
            is_first = moved[positions].min(axis=1) == moved[root]
            images.append(element.apply(words[is_first], problem.field))
            if (held := held + len(images[-1])) >= len(moves):
                sink(np.concatenate(images))
                images, held = [], 0
        if held:
            sink(np.concatenate(images))
