! fftfit for Fortran. Compile this file with your program; fftfit.h says what each procedure does.
!
! A status is 0 on success. Without one, a failure prints its reason and stops the program.
module fftfit
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private
  public :: fftfit_plan, fftfit_plan_grid, fftfit_available_memory
  public :: fftfit_next_fast_len, fftfit_prev_fast_len, fftfit_last_error, fftfit_last_warnings

  ! The result has the argument's kind, int32 or int64. It is 0 if it would overflow that kind.
  interface fftfit_next_fast_len
    module procedure fftfit_next_fast_len, next_fast_len_32
  end interface

  interface fftfit_prev_fast_len
    module procedure fftfit_prev_fast_len, prev_fast_len_32
  end interface

  interface
    integer(c_int) function c_plan(options, n) bind(c, name="fftfit_plan")
      import
      character(kind=c_char), intent(in) :: options(*)
      integer(c_int64_t), intent(inout) :: n
    end function

    integer(c_int) function c_plan_grid(ram_bytes, arrays, dims, n) bind(c, name="fftfit_plan_grid")
      import
      integer(c_int64_t), value :: ram_bytes
      integer(c_int32_t), value :: arrays, dims
      integer(c_int64_t), intent(inout) :: n
    end function

    integer(c_int) function c_available(bytes) bind(c, name="fftfit_available_memory")
      import
      integer(c_int64_t), intent(inout) :: bytes
    end function

    integer(c_int64_t) function c_next(n) bind(c, name="fftfit_next_fast_len")
      import
      integer(c_int64_t), value :: n
    end function

    integer(c_int64_t) function c_prev(n) bind(c, name="fftfit_prev_fast_len")
      import
      integer(c_int64_t), value :: n
    end function

    type(c_ptr) function c_error() bind(c, name="fftfit_last_error")
      import
    end function

    type(c_ptr) function c_warnings() bind(c, name="fftfit_last_warnings")
      import
    end function

    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  subroutine fftfit_plan(options, n, status)
    character(*), intent(in) :: options
    integer(c_int64_t), intent(out) :: n
    integer, intent(out), optional :: status
    n = 0
    call finish(c_plan(options // c_null_char, n), status)
  end subroutine

  ! The C arguments are unsigned, so a negative number is passed as 0, which is refused.
  subroutine fftfit_plan_grid(ram_bytes, arrays, dims, n, status)
    integer(c_int64_t), intent(in) :: ram_bytes
    integer, intent(in) :: arrays, dims
    integer(c_int64_t), intent(out) :: n
    integer, intent(out), optional :: status
    n = 0
    call finish(c_plan_grid(max(ram_bytes, n), int(max(arrays, 0), c_int32_t), &
                            int(max(dims, 0), c_int32_t), n), status)
  end subroutine

  subroutine fftfit_available_memory(bytes, status)
    integer(c_int64_t), intent(out) :: bytes
    integer, intent(out), optional :: status
    bytes = 0
    call finish(c_available(bytes), status)
  end subroutine

  integer(c_int64_t) function fftfit_next_fast_len(n)
    integer(c_int64_t), intent(in) :: n
    fftfit_next_fast_len = c_next(max(n, 0_c_int64_t))
    ! A length from 2^63 up arrives as a negative number.
    if (fftfit_next_fast_len < 0) fftfit_next_fast_len = 0
  end function

  integer(c_int64_t) function fftfit_prev_fast_len(n)
    integer(c_int64_t), intent(in) :: n
    fftfit_prev_fast_len = c_prev(max(n, 0_c_int64_t))
  end function

  integer(c_int32_t) function next_fast_len_32(n)
    integer(c_int32_t), intent(in) :: n
    integer(c_int64_t) :: length
    length = c_next(int(max(n, 0_c_int32_t), c_int64_t))
    next_fast_len_32 = 0
    if (length <= huge(n)) next_fast_len_32 = int(length, c_int32_t)
  end function

  integer(c_int32_t) function prev_fast_len_32(n)
    integer(c_int32_t), intent(in) :: n
    prev_fast_len_32 = int(c_prev(int(max(n, 0_c_int32_t), c_int64_t)), c_int32_t)
  end function

  function fftfit_last_error() result(text)
    character(:), allocatable :: text
    call copy(c_error(), text)
  end function

  function fftfit_last_warnings() result(text)
    character(:), allocatable :: text
    call copy(c_warnings(), text)
  end function

  subroutine copy(source, text)
    type(c_ptr), intent(in) :: source
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(source, letters, [c_length(source)])
    allocate (character(size(letters)) :: text)
    do i = 1, size(letters)
      text(i:i) = letters(i)
    end do
  end subroutine

  subroutine finish(code, status)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    if (present(status)) then
      status = code
    else if (code /= 0) then
      write (error_unit, "(2a)") "fftfit: ", fftfit_last_error()
      error stop 2
    end if
  end subroutine
end module
