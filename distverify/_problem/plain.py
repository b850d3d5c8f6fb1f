"""Converts between the package's arrays and the plain Python of the reference."""

import numpy as np

from distverify._algebra import Array, Field
from distverify._problem import Problem
from distverify._reference import algebra
from distverify._reference import problem as reference


def plain_field(field: Field) -> algebra.Field:
    return algebra.Field(field.p, field.m, field.polynomial)


def plain_problem(problem: Problem) -> reference.Problem:
    return reference.Problem(
        plain_field(problem.field),
        problem.n,
        problem.block,
        problem.checks.to_dicts(),
        None if problem.logicals is None else problem.logicals.to_dicts(),
        None if problem.syndrome is None else problem.syndrome.tolist(),
    )


def plain_word(word: Array) -> algebra.Vector:
    columns = word.nonzero()[0]
    return dict(zip(columns.tolist(), word[columns].tolist(), strict=True))


def dense_word(word: algebra.Vector, columns: int) -> Array:
    dense = np.zeros(columns, np.uint8)
    dense[list(word)] = list(word.values())
    return dense
