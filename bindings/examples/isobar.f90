!> Heat a fluid along an isobar just above its critical pressure: example_fortran co2.flat
program isobar
    use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
    use crossover_tables
    implicit none
    type(cxt_table) :: table
    type(cxt_info) :: info
    type(cxt_state) :: inlet
    character(4096) :: path
    character(:), allocatable :: problem
    real(dp), dimension(7) :: p, h, T, rho, cp
    integer :: i, failed

    call get_command_argument(1, path)
    call cxt_open(table, path, problem)
    if (allocated(problem)) then
        write (error_unit, "(a)") problem
        stop 1
    end if
    info = cxt_describe(table)
    inlet = cxt_lookup(table, CXT_P_T, 1.02_dp*info%pc, 0.995_dp*info%Tc)

    p = inlet%p
    h = [(inlet%h + i*info%pc/info%rho_c, i=0, size(h) - 1)]
    call cxt_lookup_many(table, CXT_P_H, p, h, failed, T=T, rho=rho, cp=cp)

    print "(2a)", info%name, ": T, rho and cp"
    print "(2f12.4, f12.1)", (T(i), rho(i), cp(i), i=1, size(h))
    call cxt_close(table)
    if (failed > 0) stop 1
end program
