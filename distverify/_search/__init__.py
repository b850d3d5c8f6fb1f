"""From sectors to a checked result: the planner, the scheduler and the prover."""
