"""The size of a relaxation, predicted by counting monomials before anything is built."""

from math import comb

from omloc.conic.program import FamilyShape
from omloc.relaxation.lifted import Cliques
from omloc.relaxation.moments import basis_degree, inequalities_of


def _count(variables: int, squares: int, degree: int) -> int:
    """Monomials of at most this degree, where `squares` of the variables appear at most once."""
    free = variables - squares
    return sum(comb(squares, k) * comb(free + degree - k, free) for k in range(min(squares, degree) + 1))


def predict(cliques: Cliques) -> FamilyShape:
    lifted, order = cliques.program, cliques.program.order
    variables = cliques.basis_variables
    leads = {equality.lead for equality in cliques.equalities}
    squares = {(index, index) for index in variables - lifted.shared} & leads

    def count(degree: int) -> int:
        return _count(len(variables), len(squares), degree)

    linear = {index for member in cliques.members for index in member.variables} - variables
    each_linear = 1 if lifted.exact_at_first_order else count(2 * order - 2)
    common = len(variables & lifted.shared)
    shared = comb(common + 2 * order, common) + len(linear & lifted.shared) * (
        1 if lifted.exact_at_first_order else comb(common + 2 * order - 2, common)
    )
    local = count(2 * order) + len(linear) * each_linear - (0 if cliques.alternatives else shared)
    sizes, terms = [], 0
    for inequality in inequalities_of(cliques):
        basis = count(basis_degree(inequality, order))
        sizes.append(len(inequality.matrix) * basis)
        terms += basis**2 * sum(len(entry.terms) for row in inequality.matrix for entry in row)
    rows = sum(count(2 * order - e.poly.degree) for e in cliques.equalities if e.lead not in squares)
    return FamilyShape(cliques.count, shared, local, tuple(sizes), rows, terms * order)
