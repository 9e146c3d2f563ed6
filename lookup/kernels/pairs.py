"""What each input pair is made of, and the request that carries a pair and the caller's choices."""

from lookup.kernels import codes
from lookup.kernels import record as field
from lookup.kernels.machine.compiler import inline

INPUTS = {
    codes.T_RHO: (field.T, field.RHO),
    codes.P_T: (field.P, field.T),
    codes.P_H: (field.P, field.H),
    codes.P_S: (field.P, field.S),
    codes.RHO_U: (field.RHO, field.U),
    codes.RHO_P: (field.RHO, field.P),
    codes.H_S: (field.H, field.S),
    codes.T_QUALITY: (field.T, field.QUALITY),
    codes.P_QUALITY: (field.P, field.QUALITY),
    codes.RHO_H: (field.RHO, field.H),
    codes.RHO_S: (field.RHO, field.S),
    codes.P_U: (field.P, field.U),
    codes.T_H: (field.T, field.H),
    codes.T_S: (field.T, field.S),
    codes.RHO_QUALITY: (field.RHO, field.QUALITY),
    codes.H_QUALITY: (field.H, field.QUALITY),
    codes.S_QUALITY: (field.S, field.QUALITY),
    codes.T_SATURATED: (field.T, field.PHASE),
    codes.P_SATURATED: (field.P, field.PHASE),
}
_FIRST, _SECOND = zip(*(INPUTS[pair] for pair in sorted(INPUTS)), strict=True)

# A request is the sum of the pair and these: CHOICE times the phase that settles an ambiguity, IMPOSED
# times the phase to stay in past saturation, and WANTS_COMPOSITION if a mixture's zeta is needed.
CHOICE, IMPOSED, WANTS_COMPOSITION = 0x100, 0x1000, 0x10000


@inline
def pair_of(request: int) -> int:
    return request & (CHOICE - 1)


@inline
def choice_of(request: int) -> int:
    return (request & (IMPOSED - 1)) // CHOICE


@inline
def imposed_of(request: int) -> int:
    return (request & (WANTS_COMPOSITION - 1)) // IMPOSED


@inline
def inputs_of(pair: int) -> tuple[int, int]:
    """The fields of a pair's two inputs."""
    return _FIRST[pair], _SECOND[pair]


@inline
def is_saturated(pair: int) -> bool:
    """Whether a pair's states all lie in the dome or on its edge."""
    return _SECOND[pair] == field.QUALITY or _SECOND[pair] == field.PHASE


@inline
def has_several_roots(pair: int) -> bool:
    return codes.T_H <= pair <= codes.S_QUALITY
