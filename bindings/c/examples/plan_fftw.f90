! Plans the largest fast real cube in 64 MiB, and transforms it with FFTW.
!
!     gfortran PREFIX/include/fftfit.f90 plan_fftw.f90 -I/usr/include $(pkg-config --libs fftfit fftw3)
module fftw
  use, intrinsic :: iso_c_binding
  implicit none
  include "fftw3.f03"
end module

program plan_fftw
  use, intrinsic :: iso_fortran_env, only: int64
  use fftfit
  use fftw
  implicit none
  integer(int64) :: side
  integer :: n, status
  real(c_double), allocatable :: field(:, :, :)
  complex(c_double_complex), allocatable :: spectrum(:, :, :)
  type(c_ptr) :: plan

  ! fftfit's last axis is Fortran's first: the one that is contiguous, and that a real FFT halves.
  call fftfit_plan("ram=64M arrays=2 dims=3 real backend=fftw", side, status)
  if (status /= 0) error stop fftfit_last_error()
  n = int(side)
  allocate (field(n, n, n), spectrum(n/2 + 1, n, n))
  plan = fftw_plan_dft_r2c_3d(n, n, n, field, spectrum, FFTW_ESTIMATE)
  field = 1
  call fftw_execute_dft_r2c(plan, field, spectrum)
  call fftw_destroy_plan(plan)

  print "(a, i0, a, f3.1)", "N = ", n, ", and the field's mean is ", spectrum(1, 1, 1)%re/size(field)
  if (abs(spectrum(1, 1, 1)%re/size(field) - 1) > 1d-12) error stop 1
end program
