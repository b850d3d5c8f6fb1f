"""From a code to its problems, and from their words back to the code.

A *code word* is a vector in the code's own coordinates: its symbols, its errors, or for a quantum
code the interleaved x0, z0, x1, z1, ...
"""
