"""Search weight-6 bivariate bicycle codes of length 72 for the best k d^2 / n."""

import random

import distverify as dv

SIDE = 6
chance = random.Random(0)
best_merit = 0.0

for _ in range(2000):
    i, j, k, *exponents = (chance.randrange(SIDE) for _ in range(6))
    a = f"x^{i} + y^{j} + y^{k}"
    b = "y^{} + x^{} + x^{}".format(*exponents)
    code = dv.families.bivariate_bicycle(SIDE, SIDE, a, b)
    if code.k == 0:
        continue
    # Most candidates fail this quick question, and never need their exact distance.
    needed = int((best_merit * code.n / code.k) ** 0.5) + 1
    if dv.verify(code, at_least=needed, threads=1):
        distance = dv.distance(code).distance
        best_merit = code.k * distance**2 / code.n
        print(f"[[{code.n},{code.k},{distance}]]  A = {a}, B = {b}")
