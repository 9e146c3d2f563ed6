import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablegen.points import text
from tablegen.points.headings import chosen_columns
from tablegen.points.sheet import Sheet

PLAIN = "id,T,p\n007,308.65,7900000\né,304.4,7425000\n"
EXPECTED = [(["007"], [7.9e6, 308.65]), (["é"], [7.425e6, 304.4])]


def read(contents, encoding=None, **options):
    data = contents.encode() if isinstance(contents, str) else contents
    return list(Sheet(text.read_lines(io.BytesIO(data), encoding), **options))


@pytest.mark.parametrize(
    "contents",
    [
        PLAIN,
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "utf-16-le", "utf-16-be")),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\n\n,,\n"),
        PLAIN.replace("\n", ",,\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Sweep of T and p\n\n" + PLAIN,
        "Sweep of T and p\nby the rig\n" + PLAIN,
        "Inputs, p, T\n" + PLAIN,
        '"Run 4\n' + PLAIN,
        PLAIN + "# the end\n",
        PLAIN.replace("é", "id,T,p\né"),
        PLAIN.replace("id,T,p", "id, TEMPERATURE ,Pressure"),
        'id,T,p\n007,"308,65","7.900.000"\né,"304,4","7.425.000"\n',
        "id;T (°C);P [MPa]\n007;35,5;7,9\né;31,25;7,425\n",
        "id;T, °C;p in bar\n007;35,5;79\né;31,25;74,25\n",
        "id,T_degC,p/kPa\n007,35.5,7900\né,31.25,7425\n",
        "id,T,p\n,[°C],MPa\n007,35.5,7.9\né,31.25,7.425\n",
        ",°C,MPa\nid,T,p\n007,35.5,7.9\né,31.25,7.425\n",
        "Run 4\nUnits:;C;bar\n\nid;T;p\n007;35,5;79\né;31,25;74,25\n",
        "id,T,p\n# ,degC,bar\n007,35.5,79\né,31.25,74.25\n",
        "# id T p\n# - degC bar\n007 35.5 79\n# run 2\né 31.25 74.25\n",
        "id,T_C,p_bar\n007,35.5,79\né,31.25,74.25\n",
        "id,T_F,p_kPa\n007,95.9,7900\né,88.25,7425\n",
        "id,temp_c,pressure_bar\n007,35.5,79\né,31.25,74.25\n",
        "id  T (K)  p (MPa)\n007 308.65 7.9\né 304.4 7.425\n",
        "id T [deg C] p / MPa\n007 35.5 7.9\né 31.25 7.425\n",
        'id "T (K)" "p (MPa)"\n007 308.65 7.9\né 304.4 7.425\n',
        "id  T in K  Absolute Pressure (MPa)\n007 308.65 7.9\né 304.4 7.425\n",
        "Run at 80 bar and 35 °C\n" + PLAIN,
        "Inputs, T, h\nby the rig\n" + PLAIN,
        "id,T,p\n007,35.5 °C,7.9MPa\né,304.4 K,74.25 bar\n",
    ],
)
def test_files_as_people_save_them(contents):
    assert [(point.others, point.inputs) for point in read(contents)] == EXPECTED


def test_a_note_past_the_last_heading_is_kept_but_a_number_there_is_suspect():
    note, shifted = read("T,rho,\n305,400,a note\n305,5,400\n")
    assert (note.others, note.problem, "3 cells" in shifted.problem) == (["a note"], "", True)


def test_a_row_of_totals_is_not_a_point_but_a_total_state_is():
    points = read("id,T (degC),p\nstatic,30,8e6\ntotal,35,9e6\nTotal,65,17e6\n")
    assert [bool(point.problem) for point in points] == [False, False, True]


def test_a_header_that_numpy_wrote():
    assert read("# T rho\n3.05e+02 4.0e+02\n")[0].inputs == [305.0, 400.0]


def test_columns_that_only_look_like_inputs_are_kept():
    (point,) = read("t,T,T_wall,rho,u (m/s),x,p_in\n1,305,2,400,3,4,5\n")
    assert (point.inputs, point.others) == ([305.0, 400.0], ["1", "2", "3", "4", "5"])


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("a,abc,400", "T is not a number"),
        ("a,#N/A,#N/A", "T is not a number"),
        ("a,305", "rho is empty"),
        ("a,305,5,400", "4 cells under 3 headings"),
        ('a,"305,400', "T is not a number"),
        ("a,30 degC,400", "another unit"),
        ("a,305,400 mol/L", "not a known unit"),
        ("a,305," + "4" * 200_000, "rho is not a number"),
    ],
    ids=lambda value: value[:20],
)
def test_one_bad_row_loses_no_other(row, problem):
    bad, *good = read(f'id,T (K),rho\n{row}\n"b",306,410\n"c",307,420\n')
    assert (bad.line, bad.others, problem in bad.problem) == (2, ["a"], True)
    assert [point.inputs for point in good] == [[306.0, 410.0], [307.0, 420.0]]


def test_a_number_that_reads_two_ways_is_settled_or_reported():
    contents = "T;p (kPa)\n305;7.500\n"
    assert "--decimal" in read(contents)[0].problem
    assert read("T;p (MPa)\n304.127;7.500\n")[0].inputs == [7.5e6, 304.127]
    assert read(contents, decimal=",")[0].inputs[0] == 7.5e6
    assert read(contents, decimal=".")[0].inputs[0] == 7.5e3
    assert read(contents + "305,5;8.000\n")[0].inputs[0] == 7.5e6
    assert "--decimal" in read('T,p (kPa)\n305,"7,500"\n')[0].problem


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        ("\n \n", {}, "empty"),
        ("305,400\n", {}, "no header"),
        ("T,p (psig)\n305,1000\n", {}, "'p \\(psig\\)'.*not a known unit"),
        ("T,p_psig\n305,1000\n", {}, "psig"),
        ("T,p\ndegC,psig\n30,1000\n", {}, "line 2.*psig"),
        ("T (K),p\ndegC,Pa\n30,1000\n", {}, "another unit"),
        ("T,p\n305,8e6\nT (degC),p\n32,8e6\n", {}, "line 3 starts a second table"),
        ("T,p,p_unit\n305,8e6,Pa\n305,80,bar\n", {}, "line 3 has a unit in a column of its own"),
        *(
            (f"{T},T_w,p\n310,320,8e6\n", {}, "ambiguous.*subscript")
            for T in ("T_f", "T_c", "T_r", "T_R", "T f")
        ),
        ("temp_f,temp_w,p\n310,320,8e6\n", {}, r"--column 'T \(K\)=temp_f' or --column 'T \(degF\)=temp_f'"),
        ("r,T(r),p\n1,560,8e6\n", {}, "subscript"),
        ("t,T_c,p\n305,32,8e6\n", {}, "'T_c' is ambiguous"),
        ("t,T_wall,p\n305,310,8e6\n", {}, "may be the time"),
        ("T,p_atm\n305,1.013\n", {}, "subscript"),
        ("T,p,x_1\n305,8e6,0.3\n", {"mixture": True}, "subscript"),
        ("x,y,z,T,p\n0,0,0,305,8e6\n", {"mixture": True}, "may be a coordinate"),
        ("rho,u,v,w\n400,3,2,1\n", {}, "may be a velocity"),
        ("nodenumber,pressure,temperature\n1,900,305\n", {}, "gauge"),
        ("pressure,absolute-pressure (inHg),temperature\n900,30,305\n", {}, "gauge"),
        ("degC,psig\nT,p\n30,1000\n", {}, "line 1.*psig"),
        ("degC,bar\nid,T,p\n1,30,80\n", {}, "line 1 speaks of degC"),
        ("Pressures in bar.\n\nT,p\n305,80\n", {}, "line 1 speaks of bar"),
        ("Units: C, Pa\nby the rig\nT,p\n30,8e6\n", {}, "line 1 speaks of C"),
        ("T,p\n# all in psig\n305,1000\n", {}, "line 2 speaks of psig"),
        ("id T p\nK MPa\n1 305 8\n", {}, "line 2 speaks of MPa"),
        ("T,p,T_unit\n305,8e6,F\n", {}, "a column of its own"),
        ("T,p\n305,8e6\n", {"chosen": chosen_columns(["x (%)=z"])}, "'z', which is not a heading"),
        ("T,p (psig),h\n305,1000,3e5\n", {}, "psig.*--pair T,h"),
        ("x,u,v,p\n0,3,2,8e6\n", {}, "may be a velocity"),
        ("T,rho,p\n305,400,7e6\n", {}, "--pair T,rho or --pair p,T"),
        ("T,Temperature,rho\n305,306,400\n", {}, "could be T"),
        ("T,rho\n305,400\n", {"mixture": True}, "x needs a column"),
        ("T,rho\n305,400\n", {"constants": ["T"]}, "both as a column and as an argument"),
        ("T,rho\n305,400\n", {"constants": ["x"]}, "x is not one of the inputs"),
        (PLAIN.encode("cp1252"), {}, "line 3 is not utf-8.*--encoding"),
        (PLAIN, {"encoding": "klingon"}, "unknown encoding"),
        (b"PK\x03\x04", {}, "workbook"),
    ],
)
def test_what_spoils_the_whole_file_is_named(contents, options, message):
    with pytest.raises(ValueError, match=message):
        read(contents, **options)


@pytest.mark.parametrize(
    ("header", "pair"),
    [
        ("T,p,u", "p,T"),
        ("T,rho,h", "T,rho"),
        ("T,h,s", "h,s"),
        ("rho,u,s", "rho,u"),
        ("T,quality,h", "T,quality"),
    ],
)
def test_a_usual_pair_wins_over_the_others(header, pair):
    assert ",".join(Sheet([header, "1,2,3"]).columns) == pair


def test_options_settle_a_file():
    assert read(PLAIN.encode("cp1252"), "cp1252")[1].others == ["é"]
    assert read("T,rho,p\n305,400,7e6\n", pair=("p", "T"))[0][1:3] == ([7e6, 305.0], ["400"])
    assert read("T\n305\n", constants=["p"])[0].inputs == [305.0]


@pytest.mark.parametrize(
    "contents",
    [
        "pressure,absolute-pressure,temperature\n900,8e6,305\n",
        "Pressure [ Pa ], Absolute Pressure [ bar ], Temperature [ K ]\n900, 80, 305\n",
        "p,p_abs_MPa,T\n900,8,305\n",
        "T_c,p,T\n304.1,8e6,305\n",
    ],
)
def test_the_sure_column_wins_over_one_that_reads_two_ways(contents):
    assert read(contents)[0].inputs == [8e6, 305.0]


@pytest.mark.parametrize(("option", "T"), [("T (K)=T_f", 302.0), ("T[degF]=T_f", 423.15), ("T_K=T_w", 320.0)])
def test_a_column_can_be_named(option, T):
    assert read("T_f,T_w,p\n302,320,8e6\n", chosen=chosen_columns([option]))[0].inputs == [8e6, T]


def test_a_named_column_needs_its_unit():
    with pytest.raises(ValueError, match="its unit"):
        chosen_columns(["T=T_wall (degC)"])


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 20)
    with pytest.raises(ValueError, match="limit"):
        read(PLAIN)


def test_the_header_limit():
    with pytest.raises(ValueError, match=r"line 1.*limit"):
        read("T,rho" + ",a" * 20_000 + "\n305,400\n")


@settings(derandomize=True, max_examples=300, database=None)
@given(st.text(',;" \t#.e-15Tp\x00', max_size=20))
def test_no_line_disturbs_its_neighbours(line):
    points = read(f"T,rho\n305.5,400\n{line}\n306,410\n")
    assert (points[0].inputs, points[-1].inputs) == ([305.5, 400.0], [306.0, 410.0])
