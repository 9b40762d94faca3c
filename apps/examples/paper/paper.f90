! The paper's relaxed upwind run. Handles are type(c_ptr), and c_null_ptr takes the defaults.
module afsbp
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: afsbp_ok = 0, afsbp_upwind = 0

  type, bind(c) :: afsbp_step_options
    real(c_double) :: cfl = 0, dt = 0
    integer(c_int) :: relax = 0, precision = 0
    type(c_ptr) :: mass = c_null_ptr
  end type

  interface
    type(c_ptr) function afsbp_error_message() bind(c)
      import
    end function

    integer(c_int) function afsbp_grid_create(x_min, x_max, cells, grid) bind(c)
      import
      real(c_double), value :: x_min, x_max
      integer(c_int64_t), value :: cells
      type(c_ptr), intent(out) :: grid
    end function

    integer(c_int) function afsbp_mass_upwind(grid, mass) bind(c)
      import
      type(c_ptr), value :: grid
      type(c_ptr), intent(out) :: mass
    end function

    integer(c_int) function afsbp_energy(mass, u, size, execution, energy) bind(c)
      import
      type(c_ptr), value :: mass, execution
      real(c_double), intent(in) :: u(*)
      integer(c_size_t), value :: size
      real(c_double), intent(out) :: energy
    end function

    integer(c_int) function afsbp_rdpk35(tableau) bind(c)
      import
      type(c_ptr), intent(out) :: tableau
    end function

    integer(c_int) function afsbp_integrator_create(grid, speed, scheme, tableau, options, &
                                                    execution, integrator) bind(c)
      import
      type(c_ptr), value :: grid, tableau, execution
      real(c_double), value :: speed
      integer(c_int), value :: scheme
      type(afsbp_step_options), intent(in) :: options
      type(c_ptr), intent(out) :: integrator
    end function

    integer(c_int) function afsbp_integrator_advance_to(integrator, u, size, t_end) bind(c)
      import
      type(c_ptr), value :: integrator
      real(c_double), intent(inout) :: u(*)
      integer(c_size_t), value :: size
      real(c_double), value :: t_end
    end function
  end interface

  abstract interface
    subroutine destroy(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end subroutine
  end interface
  procedure(destroy), bind(c, name="afsbp_grid_destroy") :: afsbp_grid_destroy
  procedure(destroy), bind(c, name="afsbp_operator_destroy") :: afsbp_operator_destroy
  procedure(destroy), bind(c, name="afsbp_tableau_destroy") :: afsbp_tableau_destroy
  procedure(destroy), bind(c, name="afsbp_integrator_destroy") :: afsbp_integrator_destroy

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    character(kind=c_char), pointer :: message(:)
    integer :: length

    if (status == afsbp_ok) return
    call c_f_pointer(afsbp_error_message(), message, [huge(length)])
    length = 0
    do while (message(length + 1) /= c_null_char)
      length = length + 1
    end do
    print *, message(:length)
    error stop
  end subroutine
end module

program paper
  use afsbp
  implicit none
  integer(c_int64_t), parameter :: cells = 50
  real(c_double), parameter :: length = 2 * acos(-1d0), dx = length / cells
  type(c_ptr) :: grid, mass, method, rk
  real(c_double) :: u(2, cells), before, after
  integer :: i

  do i = 1, cells
    u(:, i) = exp(sin([i - 1d0, i - 0.5d0] * dx))  ! the point value, and the centre's for the average
  end do
  call check(afsbp_grid_create(0d0, length, cells, grid))
  call check(afsbp_mass_upwind(grid, mass))
  call check(afsbp_rdpk35(method))
  call check(afsbp_integrator_create(grid, 1d0, afsbp_upwind, method, &
                                     afsbp_step_options(cfl=0.5d0), c_null_ptr, rk))

  call check(afsbp_energy(mass, u, size(u, kind=c_size_t), c_null_ptr, before))
  call check(afsbp_integrator_advance_to(rk, u, size(u, kind=c_size_t), 80d0))
  call check(afsbp_energy(mass, u, size(u, kind=c_size_t), c_null_ptr, after))
  print '(a, es16.9)', 'energy change ', after - before

  call afsbp_integrator_destroy(rk)
  call afsbp_tableau_destroy(method)
  call afsbp_operator_destroy(mass)
  call afsbp_grid_destroy(grid)
end program
