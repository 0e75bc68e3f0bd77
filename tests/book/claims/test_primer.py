import sympy as sp

t = sp.Symbol("t", real=True)


def test_the_characteristic_equation():
    a, b, c, d, root = sp.symbols("a b c d root")
    polynomial = (sp.Matrix([[a, b], [c, d]]) - root * sp.eye(2)).det()
    assert sp.expand(polynomial - (root**2 - (a + d) * root + a * d - b * c)) == 0


def test_the_worked_matrix():
    A, w = sp.Matrix([[1, 2], [3, 0]]), sp.Matrix([1, 1])
    assert set(A.eigenvals()) == {3, -2}
    assert (sp.exp(3 * t) * w).diff(t) == A * sp.exp(3 * t) * w


def test_the_null_space():
    A = sp.Matrix([[1, -1], [-1, 1]])
    assert (A.rank(), A.nullspace()) == (1, [sp.Matrix([1, 1])])


def test_the_exercises():
    assert 5 * 1.3**20 < 1000 < 5 * 1.3**21
    assert 5 * 1.3**20.185 < 1000 < 5 * 1.3**20.195
    ringing = sp.Matrix([[-1, -2], [2, -1]])
    assert set(ringing.eigenvals()) == {-1 + 2 * sp.I, -1 - 2 * sp.I}
    assert ringing.T * ringing == 5 * sp.eye(2)
    assert set(sp.Matrix([[0, -1], [1, 0]]).eigenvals()) == {sp.I, -sp.I}
