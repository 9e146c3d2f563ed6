from CoolProp import CoolProp as real

from lookup import coolprop as CP


def test_constants_have_coolprops_numbers():
    for kind in ("parameters", "input_pairs", "phases"):
        for name, member in getattr(real, kind).__members__.items():
            assert name == "iundefined_parameter" or getattr(CP, name) == member, name


def test_every_spelling_names_the_same_key():
    for text in real.get_global_param_string("parameter_list").split(","):
        index = real.get_parameter_index(text)
        assert CP.get_parameter_index(text) == index, text
        assert CP.is_trivial_parameter(index) == real.is_trivial_parameter(index), text


def test_update_pairs_are_put_in_order():
    for keys in ((CP.iT, CP.iP), (CP.iHmass, CP.iP), (CP.iT, CP.iQ), (CP.iUmolar, CP.iDmolar)):
        first, second = map(real.parameters, keys)
        assert CP.generate_update_pair(first, 1.0, second, 2.0) == real.generate_update_pair(
            first, 1, second, 2
        )


def test_the_pure_fluids_are_listed():
    pure = [name for name in real.FluidsList() if real.get_fluid_param_string(name, "pure") == "true"]
    assert CP.get_global_param_string("FluidsList").split(",") == sorted(pure)
    assert CP.get_fluid_param_string("R290", "name") == "n-Propane" and "R744" in CP.get_aliases("CO2")
