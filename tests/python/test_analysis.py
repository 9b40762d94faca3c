import numpy as np
import pytest
from numpy.testing import assert_allclose

import afsbp

GRID = afsbp.Grid(0, 6, 6)
D = afsbp.derivative_central(GRID)
PLUS, MINUS = afsbp.derivative_plus(GRID), afsbp.derivative_minus(GRID)


def test_the_spectrum_is_that_of_the_dense_matrix():
    dense = np.linalg.eigvals(MINUS.to_sparse().toarray())
    ours = afsbp.eigenvalues(MINUS)
    assert ours.shape == (12,)
    assert np.abs(ours[:, None] - dense).min(axis=0).max() < 1e-13
    for mode in afsbp.modes(MINUS, 0.3):
        vector = np.array([mode.point, mode.average])
        assert_allclose(afsbp.symbol(MINUS, 0.3) @ vector, mode.eigenvalue * vector, atol=1e-14)


def test_nullspaces_and_signs_are_the_papers():
    basis = [afsbp.real_part(GRID, mode) for mode in afsbp.nullspace(D)]
    assert np.linalg.matrix_rank(basis) == 2
    assert np.abs(D @ np.transpose(basis)).max() < 1e-15
    signs = afsbp.definiteness(afsbp.mass_upwind(GRID))
    assert (signs.positive, signs.zero, signs.negative) == (11, 1, 0)
    assert signs.positive_semidefinite
    assert not signs.positive_definite


def test_the_search_finds_the_masses_that_give_summation_by_parts():
    family = afsbp.find_masses(D.stencil, diagonals=1)
    mass = afsbp.mass_from(GRID, family, {"m_v": 0.75})
    assert_allclose(mass @ np.ones(12), [0.25, 0.75] * 6)
    assert afsbp.sbp_residual(mass, D) < 1e-15 < afsbp.sbp_residual(mass, PLUS)
    assert len(afsbp.find_masses(PLUS.stencil, MINUS.stencil, diagonals=5)) == 1
    residuals = afsbp.upwind_residuals(afsbp.mass_upwind(GRID), PLUS, MINUS)
    assert max(residuals.adjoint, residuals.growth) < 1e-15


def test_every_statement_holds_until_an_operator_is_altered():
    def doubled_points(op):
        stencil = afsbp.Stencil(2 * np.array(op.stencil.point), op.stencil.average)
        return afsbp.Operator(op.grid, stencil, op.scale) if op.stencil == D.stencil else op

    assert {check.passed for check in afsbp.verify(GRID)} == {True}
    assert {check.passed for check in afsbp.verify(GRID, alter=doubled_points)} == {True, False}


def test_a_tableau_tells_its_order_and_limits():
    heun = afsbp.Tableau(np.array([[0, 0], [1, 0]]), [0.5, 0.5])
    assert (heun.stages, afsbp.order(heun)) == (2, 2)
    assert afsbp.stability_polynomial(heun) == [1, 1, 0.5]
    (curve,) = afsbp.stability_boundary(heun)
    assert_allclose(np.abs(np.polyval([0.5, 1, 1], curve)), 1)
    assert afsbp.cfl_limit(heun, afsbp.Scheme.central) == 0
    assert afsbp.default_cfl(afsbp.rdpk35(), "upwind") == 0.5
    with pytest.raises(ValueError, match="'sideways'"):
        afsbp.cfl_limit(heun, "sideways")
