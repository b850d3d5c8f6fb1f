"""Check whether syndrome circuits keep the distance of their codes. Needs the `stim` extra."""

import stim

import distverify as dv

DISTANCE = 5

for task in ("surface_code:rotated_memory_z", "color_code:memory_xyz"):
    circuit = stim.Circuit.generated(
        task, distance=DISTANCE, rounds=DISTANCE, after_clifford_depolarization=0.001
    )
    model = dv.ErrorModel.from_stim(circuit)
    result = dv.distance(model)
    print(f"{task} {'keeps' if result.distance == DISTANCE else 'loses'} it: {result}")
    if result.distance < DISTANCE:
        for fault in model.explain(result.witness.support):
            print(f"  {fault}")
