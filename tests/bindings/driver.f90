!> driver TABLE REQUEST INPUTS OUTPUTS, as driver.c. The elemental calls, and batch calls on threads and on
!> array sections, must repeat the batch call.
program driver
    use, intrinsic :: iso_c_binding, only: dp => c_double
    use, intrinsic :: ieee_arithmetic, only: ieee_is_nan, ieee_quiet_nan, ieee_value
    use crossover_tables
    implicit none
    type(cxt_table) :: table
    type(cxt_info) :: info
    character(4096) :: arguments(4)
    character(:), allocatable :: problem
    real(dp), allocatable :: inputs(:, :), r(:, :)
    integer, allocatable :: n(:, :)
    integer :: i, unit, pair, states, failed

    do i = 1, 4
        call get_command_argument(i, arguments(i))
    end do
    call cxt_open(table, arguments(1), problem)
    if (allocated(problem)) error stop "the table did not open"
    info = cxt_describe(table)
    read (arguments(2), *) pair
    inquire (file=arguments(3), size=states)
    states = states/16
    allocate (inputs(states, 2), n(states, 3))
    allocate (r(states, 19), source=ieee_value(0.0_dp, ieee_quiet_nan))
    open (newunit=unit, file=arguments(3), access="stream", action="read")
    read (unit) inputs
    close (unit)

    call cxt_lookup_many(table, pair, inputs(:, 1), inputs(:, 2), failed, T=r(:, 1), rho=r(:, 2), p=r(:, 3), &
                         u=r(:, 4), h=r(:, 5), s=r(:, 6), a=r(:, 7), g=r(:, 8), cv=r(:, 9), cp=r(:, 10), &
                         w=r(:, 11), dp_drho=r(:, 12), dp_dT=r(:, 13), quality=r(:, 14), phase=n(:, 1), &
                         status=n(:, 2), valid=n(:, 3))
    if (info%has_transport) then
        call cxt_lookup_many(table, pair, inputs(:, 1), inputs(:, 2), failed, viscosity=r(:, 15), &
                             correlation_length=r(:, 17))
    end if
    if (info%has_conductivity) then
        call cxt_lookup_many(table, pair, inputs(:, 1), inputs(:, 2), failed, conductivity=r(:, 16), &
                             thermal_diffusivity=r(:, 18), prandtl=r(:, 19))
    end if
    if (failed /= count(cxt_failed(n(:, 2)))) error stop "the count of failures is wrong"
    call repeat_one_by_one(min(states, 5000))
    call repeat_on_threads()

    open (newunit=unit, file=arguments(4), access="stream", action="write", status="replace")
    write (unit) r, n
    close (unit)
    call cxt_close(table)
    call cxt_lookup_many(table, pair, inputs(:, 1), inputs(:, 2), failed)
    if (failed /= states) error stop "a closed table answered"

contains

    logical function same(a, b)
        real(dp), intent(in) :: a(:), b(:)

        same = all((a >= b .and. a <= b) .or. (ieee_is_nan(a) .and. ieee_is_nan(b)))
    end function

    subroutine repeat_one_by_one(m)
        integer, intent(in) :: m
        type(cxt_state) :: s(m)
        type(cxt_transport) :: t(m)

        s = cxt_lookup(table, pair, inputs(:m, 1), inputs(:m, 2))
        t = cxt_transport_at(table, s)
        if (.not. same([r(:m, :14)], [s%T, s%rho, s%p, s%u, s%h, s%s, s%a, s%g, s%cv, s%cp, s%w, s%dp_drho, &
                                      s%dp_dT, s%quality])) error stop "single states differ"
        if (any([n(:m, :)] /= [s%phase, s%status, merge(1, 0, cxt_is_valid(table, s))])) error stop "labels differ"
        if (.not. same([r(:m, 15:)], [t%viscosity, t%conductivity, t%correlation_length, &
                                      t%thermal_diffusivity, t%prandtl])) error stop "transport differs"
    end subroutine

    subroutine repeat_on_threads()
        real(dp), allocatable :: w(:)
        integer :: k, ignored

        allocate (w(states))
        !$omp parallel do num_threads(4) private(ignored)
        do k = 1, 4
            call cxt_lookup_many(table, pair, inputs(k::4, 1), inputs(k::4, 2), ignored, w=w(k::4))
        end do
        if (.not. same(w, r(:, 11))) error stop "threads differ"
    end subroutine
end program
