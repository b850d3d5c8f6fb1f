"""Memory circuits of the rotated surface code, with a CNOT order of one's choice for each check."""

from itertools import product

import stim

CORNERS = {"X": [(1, 1), (-1, 1), (1, -1), (-1, -1)], "Z": [(1, 1), (1, -1), (-1, 1), (-1, -1)]}


def checks(d):
    places = product(range(0, 2 * d + 1, 2), repeat=2)
    kinds = {(x, y): "X" if (x + y) % 4 else "Z" for x, y in places}
    return {at: kind for at, kind in kinds.items() if 0 < at[kind == "Z"] < 2 * d}


def surface_circuit(d, rounds, wrong=(), idle=0.001):
    """The X checks at `wrong` take the order of the Z checks, so their hooks lie along a logical.

    Returns the circuit, and the qubit at each place. The X and Z checks have layers of their own.
    """
    kinds, data = checks(d), list(product(range(1, 2 * d, 2), repeat=2))
    qubit = {at: index for index, at in enumerate([*data, *kinds])}
    ancillas, circuit = [qubit[at] for at in kinds], stim.Circuit()
    of_x = [qubit[at] for at in kinds if kinds[at] == "X"]

    def around(at, order):
        return [qubit.get((at[0] + dx, at[1] + dy)) for dx, dy in order]

    circuit.append("R", range(len(qubit)))
    for done in range(rounds):
        circuit.append("TICK")
        circuit.append("DEPOLARIZE1", range(len(data)), idle)
        circuit.append("H", of_x)
        for kind, layer in product("XZ", range(4)):
            pairs = []
            for at in (at for at in kinds if kinds[at] == kind):
                if (other := around(at, CORNERS["Z" if at in wrong else kind])[layer]) is not None:
                    pairs += [qubit[at], other][:: 1 if kind == "X" else -1]
            circuit.append("TICK")
            circuit.append("CX", pairs)
            circuit.append("DEPOLARIZE2", pairs, 0.001)
        circuit.append("TICK")
        circuit.append("H", of_x)
        circuit.append("MR", ancillas, 0.001)
        for back, kind in enumerate(kinds.values(), -len(kinds)):
            if done or kind == "Z":
                records = [back, back - len(kinds)][: 1 + bool(done)]
                circuit.append("DETECTOR", map(stim.target_rec, records))
    circuit.append("TICK")
    circuit.append("M", range(len(data)), 0.001)
    for back, (at, kind) in enumerate(kinds.items(), -len(kinds)):
        if kind == "Z":
            records = [back, *(q for q in around(at, CORNERS["Z"]) if q is not None)]
            circuit.append("DETECTOR", [stim.target_rec(each - len(data)) for each in records])
    row = [qubit[x, 1] - len(data) for x in range(1, 2 * d, 2)]
    circuit.append("OBSERVABLE_INCLUDE", map(stim.target_rec, row), 0)
    return circuit, qubit
