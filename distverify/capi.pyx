"""The supported Cython interface; capi.pxd declares it."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport INT64_MAX, int32_t, uint8_t, uint64_t
from libc.string cimport memcpy

from distverify._techniques.clusters.binary_tree cimport BinaryTree
from distverify._base.control cimport Control
from distverify._techniques.clusters.tree cimport NO_MEMORY

from distverify._api.embedding import bounded_trees as _bounded_trees
from distverify._base.vector_levels import load_kernel as _load_kernel

ctypedef Py_ssize_t (*Reduce)(
    uint64_t*, Py_ssize_t, Py_ssize_t, Py_ssize_t, int32_t*, Control
) noexcept nogil

_elimination = _load_kernel("_algebra.dense_elimination")
cdef Reduce _reduce = <Reduce>PyCapsule_GetPointer(_elimination.REDUCE_PACKED, NULL)


cdef Py_ssize_t row_reduce(
    uint64_t* matrix, Py_ssize_t rows, Py_ssize_t words, Py_ssize_t columns, int32_t* pivots
) noexcept nogil:
    return _reduce(matrix, rows, words, columns, pivots, None)


cdef class _Trees:
    cdef BinaryTree errors, words
    cdef int max_weight


cdef class BoundedSearch:
    """The cluster search on a binary check matrix, up to a weight."""

    def __cinit__(self, h, max_weight, logicals=None):
        cdef _Trees trees = _Trees()
        trees.errors, trees.words = _bounded_trees(h, max_weight, logicals)
        trees.max_weight = trees.words.limit
        self._state = trees

    cdef int lightest_error(self, const uint8_t* syndrome, int32_t* support) noexcept nogil:
        (<_Trees>self._state).errors.set_syndrome(syndrome)
        return _lightest((<_Trees>self._state).errors, (<_Trees>self._state).max_weight, support)

    cdef int lightest_word(self, int32_t* support) noexcept nogil:
        return _lightest((<_Trees>self._state).words, (<_Trees>self._state).max_weight, support)


cdef int _lightest(BinaryTree tree, int max_weight, int32_t* support) noexcept nogil:
    cdef int limit
    for limit in range(max_weight + 1):
        tree.take_back_moves()
        tree.limit = limit
        if tree.walk(NULL, 0, NULL, 0, INT64_MAX, None) == NO_MEMORY:
            return OUT_OF_MEMORY
        if tree.found_length:
            memcpy(support, tree.found + 1, tree.found[0] * sizeof(int32_t))
            return tree.found[0]
    return NOT_FOUND
