! The paper's relaxed upwind run.
program paper
  use afsbp
  implicit none
  integer(c_int64_t), parameter :: cells = 50
  integer(c_size_t), parameter :: values = 2 * cells
  real(c_double), parameter :: length = 2 * acos(-1d0), dx = length / cells
  type(c_ptr) :: grid, mass, method, rk
  real(c_double) :: u(2, cells), before, after
  integer :: i

  do i = 1, cells
    u(:, i) = exp(sin([i - 1d0, i - 0.5d0] * dx))  ! the point value, and the centre's for the average
  end do
  call afsbp_check(afsbp_grid_create(0d0, length, cells, grid))
  call afsbp_check(afsbp_mass_upwind(grid, mass))
  call afsbp_check(afsbp_rdpk35(method))
  call afsbp_check(afsbp_integrator_create(grid, 1d0, afsbp_upwind, method, &
                                           afsbp_step_options(cfl=0.5d0), integrator=rk))

  call afsbp_check(afsbp_energy(mass, u, values, energy=before))
  call afsbp_check(afsbp_integrator_advance_to(rk, u, values, 80d0))
  call afsbp_check(afsbp_energy(mass, u, values, energy=after))
  print '(a, es16.9)', 'energy change ', after - before

  call afsbp_integrator_destroy(rk)
  call afsbp_tableau_destroy(method)
  call afsbp_operator_destroy(mass)
  call afsbp_grid_destroy(grid)
end program
