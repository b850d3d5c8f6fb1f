"""From a code to a checked result: sectors, the planner, the scheduler and the prover."""
