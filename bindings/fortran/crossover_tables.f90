!> Look up a pure fluid's states in a flat table. This is crossover_tables.h for Fortran 2008.
!>
!> All values are SI and per mass, of kind c_double. Threads may share an open table.
module crossover_tables
    use, intrinsic :: iso_c_binding
    implicit none
    private
    public :: cxt_open, cxt_close, cxt_describe, cxt_lookup, cxt_lookup_many
    public :: cxt_transport_at, cxt_is_valid, cxt_failed

    integer(c_int), parameter, public :: CXT_T_RHO = 0, CXT_P_T = 1, CXT_P_H = 2, CXT_P_S = 3, CXT_RHO_U = 4, &
                                         CXT_RHO_P = 5, CXT_H_S = 6, CXT_T_QUALITY = 7, CXT_P_QUALITY = 8, &
                                         CXT_RHO_H = 9, CXT_RHO_S = 10, CXT_P_U = 11, CXT_T_H = 12, &
                                         CXT_T_S = 13, CXT_RHO_QUALITY = 14, CXT_H_QUALITY = 15, &
                                         CXT_S_QUALITY = 16
    !> Add one to CXT_P_T, or to a pair from CXT_T_H on, to take the densest or the thinnest of several states.
    integer(c_int), parameter, public :: CXT_CHOOSE_LIQUID = 256, CXT_CHOOSE_VAPOR = 512
    integer(c_int), parameter, public :: CXT_UNDEFINED = 0, CXT_LIQUID = 1, CXT_VAPOR = 2, &
                                         CXT_SUPERCRITICAL = 3, CXT_TWO_PHASE = 4
    integer(c_int), parameter, public :: CXT_INTERPOLATED = 0, CXT_OUT_OF_RANGE = 2, CXT_BAD_INPUT = 3, &
                                         CXT_NOT_CONVERGED = 4, CXT_AMBIGUOUS = 5, CXT_APPROXIMATE = 6

    !> A copy refers to the same table, so close only one of them.
    type, public :: cxt_table
        private
        type(c_ptr) :: handle = c_null_ptr
    end type

    type, public :: cxt_info
        character(:), allocatable :: name
        real(c_double) :: Tc, rho_c, pc, T_min, T_max, rho_min, rho_max, zone_T, zone_rho
        logical :: has_transport
        logical :: has_conductivity = .false.
    end type

    type, public, bind(c) :: cxt_state
        real(c_double) :: T, rho, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT, quality
        integer(c_int) :: phase, status
    end type

    type, public, bind(c) :: cxt_transport
        real(c_double) :: viscosity, conductivity, correlation_length, thermal_diffusivity, prandtl
        integer(c_int) :: status
    end type

    type, bind(c) :: c_info
        type(c_ptr) :: name
        real(c_double) :: Tc, rho_c, pc, T_min, T_max, rho_min, rho_max, zone_T, zone_rho
        integer(c_int) :: has_transport, has_conductivity
    end type

    type, bind(c) :: c_columns
        type(c_ptr) :: reals(19), integers(3)
    end type

    interface
        type(c_ptr) function c_open(path, problem) bind(c, name="cxt_open")
            import
            character(kind=c_char), intent(in) :: path(*)
            type(c_ptr), intent(out) :: problem
        end function

        subroutine c_close(table) bind(c, name="cxt_close")
            import
            type(c_ptr), value :: table
        end subroutine

        type(c_info) function c_describe(table) bind(c, name="cxt_describe")
            import
            type(c_ptr), value :: table
        end function

        pure type(cxt_state) function c_lookup(table, pair, first, second) bind(c, name="cxt_lookup")
            import
            type(c_ptr), value :: table
            integer(c_int), value :: pair
            real(c_double), value :: first, second
        end function

        integer(c_size_t) function c_lookup_many(table, pair, count, first, second, out) &
            bind(c, name="cxt_lookup_many")
            import
            type(c_ptr), value :: table
            integer(c_int), value :: pair
            integer(c_size_t), value :: count
            real(c_double), intent(in) :: first(*), second(*)
            type(c_columns) :: out
        end function

        pure type(cxt_transport) function c_transport_at(table, state) bind(c, name="cxt_transport_at")
            import
            type(c_ptr), value :: table
            type(cxt_state), intent(in) :: state
        end function

        pure integer(c_int) function c_is_valid(table, state) bind(c, name="cxt_is_valid")
            import
            type(c_ptr), value :: table
            type(cxt_state), intent(in) :: state
        end function

        pure integer(c_int) function c_failed(status) bind(c, name="cxt_failed")
            import
            integer(c_int), value :: status
        end function

        integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
            import
            type(c_ptr), value :: text
        end function
    end interface

contains

    !> Read and check a file, closing what `table` held. `problem` is allocated only if that fails.
    subroutine cxt_open(table, path, problem)
        type(cxt_table), intent(inout) :: table
        character(*), intent(in) :: path
        character(:), allocatable, intent(out) :: problem
        type(c_ptr) :: text

        call cxt_close(table)
        table%handle = c_open(trim(path)//c_null_char, text)
        if (c_associated(text)) call copy_text(text, problem)
    end subroutine

    subroutine cxt_close(table)
        type(cxt_table), intent(inout) :: table

        call c_close(table%handle)
        table%handle = c_null_ptr
    end subroutine

    type(cxt_info) function cxt_describe(table) result(info)
        type(cxt_table), intent(in) :: table
        type(c_info) :: c

        c = c_describe(table%handle)
        info = cxt_info(null(), c%Tc, c%rho_c, c%pc, c%T_min, c%T_max, c%rho_min, c%rho_max, c%zone_T, &
                        c%zone_rho, c%has_transport /= 0, c%has_conductivity /= 0)
        call copy_text(c%name, info%name)
    end function

    elemental type(cxt_state) function cxt_lookup(table, pair, first, second) result(state)
        type(cxt_table), intent(in) :: table
        integer(c_int), intent(in) :: pair
        real(c_double), intent(in) :: first, second

        state = c_lookup(table%handle, pair, first, second)
    end function

    !> Fill the arrays that are present. `failed` counts the states that have no values.
    !> Arrays of different sizes stop the program.
    subroutine cxt_lookup_many(table, pair, first, second, failed, T, rho, p, u, h, s, a, g, cv, cp, w, &
                               dp_drho, dp_dT, quality, viscosity, conductivity, correlation_length, &
                               thermal_diffusivity, prandtl, phase, status, valid)
        type(cxt_table), intent(in) :: table
        integer(c_int), intent(in) :: pair
        real(c_double), intent(in), contiguous :: first(:), second(:)
        integer, intent(out) :: failed
        real(c_double), intent(out), optional, contiguous, target, dimension(:) :: &
            T, rho, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT, quality, viscosity, conductivity, &
            correlation_length, thermal_diffusivity, prandtl
        integer(c_int), intent(out), optional, contiguous, target, dimension(:) :: phase, status, valid
        type(c_columns) :: out

        out%reals = [reals(T), reals(rho), reals(p), reals(u), reals(h), reals(s), reals(a), reals(g), &
                     reals(cv), reals(cp), reals(w), reals(dp_drho), reals(dp_dT), reals(quality), &
                     reals(viscosity), reals(conductivity), reals(correlation_length), &
                     reals(thermal_diffusivity), reals(prandtl)]
        out%integers = [integers(phase), integers(status), integers(valid)]
        failed = 0
        if (is_wanted(size(second))) then
            failed = int(c_lookup_many(table%handle, pair, size(first, kind=c_size_t), first, second, out))
        end if

    contains

        logical function is_wanted(length)
            integer, intent(in) :: length

            if (length /= size(first)) error stop "cxt_lookup_many: the arrays differ in size"
            is_wanted = length > 0
        end function

        type(c_ptr) function reals(column)
            real(c_double), optional, target :: column(:)

            reals = c_null_ptr
            if (.not. present(column)) return
            if (is_wanted(size(column))) reals = c_loc(column(1))
        end function

        type(c_ptr) function integers(column)
            integer(c_int), optional, target :: column(:)

            integers = c_null_ptr
            if (.not. present(column)) return
            if (is_wanted(size(column))) integers = c_loc(column(1))
        end function
    end subroutine

    elemental type(cxt_transport) function cxt_transport_at(table, state) result(transport)
        type(cxt_table), intent(in) :: table
        type(cxt_state), intent(in) :: state

        transport = c_transport_at(table%handle, state)
    end function

    elemental logical function cxt_is_valid(table, state)
        type(cxt_table), intent(in) :: table
        type(cxt_state), intent(in) :: state

        cxt_is_valid = c_is_valid(table%handle, state) /= 0
    end function

    elemental logical function cxt_failed(status)
        integer(c_int), intent(in) :: status

        cxt_failed = c_failed(status) /= 0
    end function

    subroutine copy_text(address, text)
        type(c_ptr), intent(in) :: address
        character(:), allocatable, intent(out) :: text
        character(kind=c_char), pointer :: letters(:)

        call c_f_pointer(address, letters, [c_strlen(address)])
        allocate (character(size(letters)) :: text)
        text = transfer(letters, text)
    end subroutine
end module
