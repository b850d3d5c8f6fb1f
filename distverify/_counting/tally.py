"""Sums over words whose columns each stand for several errors.

A *series* is a polynomial in z, cut off after some terms, as an array along the last axis.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from distverify._algebra import Array


def times(left: Array, right: Array) -> Array:
    product = left * right[..., :1]
    for power in range(1, product.shape[-1]):
        product[..., power:] += left[..., :-power] * right[..., power : power + 1]
    return product


def _over(top: Array, bottom: Array) -> Array:
    """The first term of `bottom` is 1."""
    quotient = top.copy()
    for power in range(1, terms := top.shape[-1]):
        quotient[..., power:] -= (
            quotient[..., power - 1 : power] * bottom[..., 1 : terms - power + 1]
        )
    return quotient


def _product_of_all(series: Array) -> Array:
    while len(series) > 1:
        half = len(series) // 2
        series = np.concatenate([times(series[:half], series[half : 2 * half]), series[2 * half :]])
    return series[0]


class Factors(NamedTuple):
    """A word of w columns stands for z^w times `common`, times the series of each column."""

    of_columns: Array
    common: Array

    @classmethod
    def of(cls, image: Array, values: Array, terms: int) -> Factors:
        """Error e has the value `values[e]` and belongs to column `image[e]`, or to none at -1."""
        # Subsets of each column's errors, by size. A row for each silent error follows.
        silent = (image < 0).nonzero()[0]
        subsets = np.zeros((image.max(initial=-1) + 2 + len(silent), terms + 1), values.dtype)
        subsets[:, 0] = 1
        columns = len(subsets) - 1 - len(silent)
        subsets[columns + 1 :, 1] = values[silent]
        waiting = (image >= 0).nonzero()[0]
        waiting = waiting[image[waiting].argsort(kind="stable")]
        turns = np.arange(len(waiting)) - image[waiting].searchsorted(image[waiting])
        by_turn = waiting[turns.argsort(kind="stable")]
        for errors in np.split(by_turn, np.bincount(turns).cumsum()):
            subsets[image[errors], 1:] += subsets[image[errors], :-1] * values[errors, None]
        odd = subsets[:columns, 1:].copy()
        odd[:, 1::2], subsets[:columns, 1::2] = 0, 0
        even = subsets[:, :-1]
        return cls(_over(odd, even[:columns]), _product_of_all(even))


class Tally:
    """Of the words from weight `least` on. `shares` are of that weight alone, and add up to it."""

    def __init__(
        self, least: int, most: int, counts: Factors | None, chances: Factors | None
    ) -> None:
        self.least, self.most, self.count_factors, self.chance_factors = (
            least,
            most,
            counts,
            chances,
        )
        self.counts = np.zeros(most - least + 1, object)
        self.chances = np.zeros(most - least + 1)
        self.shares = np.zeros(0 if chances is None else len(chances.of_columns))
        self._small, self._largest = None, 1
        if counts is not None:
            self._largest = np.abs(counts.of_columns).sum(axis=1).max(initial=1)
            self._small = counts.of_columns.astype(np.int64) if self._largest < 2**62 else None

    def empty(self) -> Tally:
        tally = Tally.__new__(Tally)
        sums = {name: np.zeros_like(vars(self)[name]) for name in ("counts", "chances", "shares")}
        vars(tally).update(vars(self) | sums)
        return tally

    def take(self, other: Tally) -> None:
        self.counts += other.counts
        self.chances += other.chances
        self.shares += other.shares

    def add_words(self, words: Array, copies: int) -> None:
        """Each row holds the columns of a word, which stands for so many."""
        count, weight = words.shape
        if not count:
            return
        place, terms = self._place(weight), self.most - weight + 1
        if self.count_factors is None:
            self.counts[place] += count * copies
        else:
            fits = self._small is not None and count * self._largest**weight < 2**63
            series = self._small if fits else self.count_factors.of_columns
            assert series is not None
            self.counts[place:] += (
                _products(series[:, :terms], words).sum(0).astype(object) * copies
            )
        if self.chance_factors is not None:
            products = _products(self.chance_factors.of_columns[:, :terms], words) * copies
            self.chances[place:] += products.sum(0)
            if place == 0:
                np.add.at(self.shares, words.ravel(), products[:, 0].repeat(weight))

    def add_sums(self, count: int, chance: float, shares: Array) -> None:
        """Of words of the greatest weight, which need only the first term of each series."""
        self.counts[-1] += count
        self.chances[-1] += chance
        if self.most == self.least:
            self.shares += shares

    def _place(self, weight: int) -> int:
        if weight < self.least:
            raise RuntimeError("a word is lighter than the proved distance: a bug")
        return weight - self.least

    def totals(self) -> tuple[Array, Array]:
        counts, chances = self.counts, self.chances
        if self.count_factors is not None:
            counts = times(counts, self.count_factors.common)
        if self.chance_factors is not None:
            chances = times(chances, self.chance_factors.common).clip(min=0)
        return counts, chances


def _products(series: Array, words: Array) -> Array:
    product = series[words[:, 0]]
    for columns in words.T[1:]:
        product = times(product, series[columns])
    return product
