"""Branch and bound on boxes, many boxes per array operation.

Over each box the objective has concave minorants that are exact to second order. A concave function
is least at a vertex, and a small linear program per box mixes the minorants with the constraints.
"""
