"""The problem for a general solver: OR-Tools CP-SAT."""

import numpy as np
from ortools.sat.python import cp_model

from msr_core.threads import THREADS
from routing.engine.problem import Problem, Stops

# CP-SAT takes whole numbers: metres, and probabilities in these parts.
PARTS = 100_000


def by_cp_sat(problem: Problem, budget_s: float) -> Stops | None:
    """The best route, or `None` with no proof in time.

    Each place in the route is a variable, and an extra point stands for having stopped. A leg counts with the
    probability that a passenger is found after it, and the limit with the probability that none is.
    """
    model, points, places = cp_model.CpModel(), len(problem.start), problem.rules().max_stops
    misses = [*np.rint(PARTS * (1 - problem.probabilities)).astype(int).tolist(), PARTS]
    matrix = np.pad(np.rint(problem.matrix).astype(int), (0, 1))
    longest = int(max(matrix.max(), problem.start.max())) + 1
    stops = [model.new_int_var(0, points - (place == 0), "") for place in range(places)]
    at = [[model.new_bool_var("") for _ in range(points + 1)] for _ in stops]
    legs = [model.new_int_var(0, longest, "") for _ in stops]
    vacant = [model.new_constant(PARTS), *(model.new_int_var(0, PARTS, "") for _ in stops)]
    for point in range(points):
        model.add_at_most_one(row[point] for row in at)
    model.add_element(stops[0], np.rint(problem.start).astype(int).tolist(), legs[0])
    for place, stop in enumerate(stops):
        model.add_map_domain(stop, at[place])
        if place:
            model.add_implication(at[place - 1][points], at[place][points])
            pairs = [(i, j, int(leg)) for (i, j), leg in np.ndenumerate(matrix) if i != j or i == points]
            model.add_allowed_assignments([stops[place - 1], stop, legs[place]], pairs)
        for point, miss in enumerate(misses):
            rounding = PARTS * vacant[place + 1] - miss * vacant[place]
            model.add_linear_constraint(rounding, 0, PARTS - 1).only_enforce_if(at[place][point])
    terms = [model.new_int_var(0, PARTS * longest, "") for _ in stops]
    for term, leg, before in zip(terms, legs, vacant, strict=False):
        found = model.new_int_var(0, PARTS, "")
        model.add(found == before - vacant[-1])
        model.add_multiplication_equality(term, [leg, found])
    model.minimize(sum(terms) + round(problem.limit) * vacant[-1])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = budget_s, THREADS
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    return tuple(point for point in map(solver.value, stops) if point < points)
