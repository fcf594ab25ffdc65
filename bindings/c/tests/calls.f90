! Every procedure of the module, with good arguments and bad.
program calls
  use, intrinsic :: iso_fortran_env, only: int64
  use fftfit
  implicit none
  character(40) :: padded = "ram=64G dims=3"
  integer(int64) :: n
  integer :: status

  call fftfit_plan(padded, n, status)
  if (status /= 0 .or. n /= 1120) error stop "plan"
  call fftfit_plan_grid(10*2_int64**40, 3, 2, n)
  if (n /= 476280) error stop "plan_grid"
  call fftfit_plan("ram=48M reserve=none", n)
  if (index(fftfit_last_warnings(), "workspace") == 0) error stop "warnings"
  call fftfit_plan_grid(-1_int64, 3, 2, n, status)
  if (status == 0 .or. n /= 0) error stop "a negative budget"
  if (index(fftfit_last_error(), "too small") == 0) error stop "error"
  call fftfit_available_memory(n)
  if (n < 2**20) error stop "available_memory"
  if (fftfit_next_fast_len(1009_int64) /= 1024) error stop "next"
  if (fftfit_next_fast_len(huge(n)) /= 0) error stop "next, out of range"
  if (fftfit_prev_fast_len(-5_int64) /= 0) error stop "prev"
  if (fftfit_next_fast_len(1009) /= 1024) error stop "next, of a default integer"
  if (fftfit_next_fast_len(huge(status)) /= 0) error stop "next, beyond a default integer"
  if (fftfit_prev_fast_len(1009) /= 1008) error stop "prev, of a default integer"
end program
