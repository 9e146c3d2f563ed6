from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from matplotlib.figure import Figure

import lookup
from lookup.properties import describe


@pytest.fixture
def plot(cli, store_path, monkeypatch):
    """Run the command, and return the figure that it would have saved."""
    figures = []

    def keep(figure, path, **options):
        figures.append(figure)
        Path(path).touch()

    def run(name, *arguments):
        monkeypatch.setattr(Figure, "savefig", keep)
        code, _, err = cli("plot", store_path(name), "--force", *arguments)
        assert code == 0, err
        return figures[-1]

    return run


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def finite_points(line):
    points = line.get_xydata()
    return points[np.isfinite(points).all(axis=1)].T


@pytest.mark.parametrize(
    ("arguments", "name", "start"),
    [([], "co2-cp-map.png", b"\x89PNG"), (["--kind", "isotherms", "-o", "a.pdf"], "a.pdf", b"%PDF")],
)
def test_a_file_is_written_once(cli, store_path, arguments, name, start):
    assert cli("plot", store_path("co2"), *arguments).code == 0
    assert Path(name).read_bytes().startswith(start)
    assert "--force" in cli("plot", store_path("co2"), *arguments).err


def test_a_map_shows_the_property_the_dome_and_the_invalid_region(plot, table):
    figure = plot("co2", "T=295:330")
    axes, bar = figure.axes
    assert legend(figure) == ["two phases", "model not valid", "saturation", "critical point"]
    assert bar.get_ylabel() == "isobaric heat capacity (kJ/(kg K))"
    corner = axes.collections[0].get_array()[-1, 0]
    assert corner == pytest.approx(table("co2").state(T=330.0, rho=175.0).cp / 1e3)
    rho, T = finite_points(axes.lines[0])
    saturated = table("co2").saturation(T=T)
    np.testing.assert_allclose(rho, np.where(rho > 467.83, saturated.liquid.rho, saturated.vapor.rho))


@pytest.mark.parametrize(("name", "arguments"), [("co2-wide", ["--log"]), ("co2-ethane", ["--x", "0.3"])])
@pytest.mark.parametrize("kind", ["map", "isobars", "isotherms"])
def test_wide_tables_and_mixtures_get_their_dome(plot, name, arguments, kind):
    (line,) = (
        line
        for line in plot(name, "--kind", kind, *arguments).axes[0].lines
        if line.get_label() == "saturation"
    )
    assert finite_points(line).shape[1] > 1000


def test_the_error_map_is_within_the_tolerance(plot):
    errors = plot("co2", "--kind", "error", "--prop", "p").axes[0].collections[0].get_array()
    assert 1e-13 < errors.max() < 1e-8


def test_an_isobar_crosses_the_dome_at_one_temperature(plot, table):
    figure = plot("co2", "--kind", "isobars", "--prop", "rho", "--at", "7MPa", "--at", "80bar")
    assert legend(figure) == ["7 MPa", "8 MPa", "saturation"]
    T, rho = finite_points(figure.axes[0].lines[0])
    assert (np.diff(rho) <= 1e-6).all()
    np.testing.assert_allclose(T[(rho > 350) & (rho < 600)], table("co2").saturation(p=7e6).T)


def test_a_px_loop_closes_on_the_critical_line(plot, table):
    liquid, vapor, *_ = plot("co2-ethane", "--kind", "px", "--at", "297").axes[0].lines
    (x, p), (y, _) = finite_points(liquid), finite_points(vapor)
    top = p.argmax()
    critical = table("co2-ethane").critical_point(x[top])
    assert (critical.T, critical.p / 1e6, y[top]) == pytest.approx((297.0, p[top], x[top]), rel=5e-3)
    assert np.abs(x - y).max() > 0.005


@pytest.mark.parametrize(
    ("kind", "across", "up", "levels", "held"),
    [
        ("ts", "s", "T", {"5 MPa": 5e6, "9 MPa": 9e6}, "p"),
        ("ph", "h", "p", {"280 K": 280.0, "320 K": 320.0}, "T"),
    ],
)
def test_a_diagrams_isolines_hold_the_value_on_their_labels(plot, table, kind, across, up, levels, held):
    axes = plot("co2-wide", "--kind", kind, *(f"--at={text}" for text in levels)).axes[0]
    lines, co2 = {line.get_label(): line for line in axes.lines}, table("co2-wide")
    assert {*levels, "0.4"} <= {text.get_text() for text in axes.texts}
    assert finite_points(lines["saturation"]).shape[1] > 1000
    for text, level in levels.items():
        along, height = finite_points(lines[text])[:, 1:-1]
        if kind == "ts":
            np.testing.assert_allclose(co2.state(p=level, s=1e3 * along).T, height, rtol=1e-7)
        else:
            np.testing.assert_allclose(co2.state(p=1e6 * height, h=1e3 * along).T, level, rtol=1e-7)
    (text, level), *_ = levels.items()
    along, ends = finite_points(lines[text])[0], co2.saturation(**{held: level})
    assert all(np.isclose(1e3 * along, phase[across], rtol=1e-9).any() for phase in (ends.liquid, ends.vapor))
    assert describe(up).long_name in axes.get_ylabel()


@pytest.mark.parametrize(
    ("name", "arguments"), [("co2", ["--kind=ts"]), ("co2-ethane", ["--kind=ph", "--x=0.3"])]
)
def test_a_default_diagram_has_a_dome_and_labelled_lines(plot, name, arguments):
    figure = plot(name, *arguments)
    assert legend(figure)[:2] == ["saturation", "critical point"] and len(legend(figure)) == 5
    assert len(figure.axes[0].texts) > 15


def test_the_gap_is_to_coolprops_equation(plot):
    gaps = plot("co2", "--kind", "gap", "--prop", "w", "T=310:340", "rho=300:600").axes[0].collections[0]
    ours, theirs = (
        lookup.model("co2").state(T=340.0, rho=300.0).w,
        PropsSI("A", "T", 340.0, "D", 300.0, "CO2"),
    )
    assert gaps.get_array()[-1, 0] == pytest.approx(100 * (ours / theirs - 1), abs=2e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--prop", "cpp"], "did you mean 'cp'"),
        (["--prop", "phase"], "not a quantity"),
        (["--prop", "quality", "T=310:320"], "not finite anywhere"),
        (["--kind", "px"], "pure fluid"),
        (["--kind", "error", "--prop", "g"], "the error is drawn for"),
        (["--kind", "isobars", "--at", "8"], "no finite cp"),
        (["--kind", "isobars", "p=7:8MPa"], "--at"),
        (["--kind", "ts", "p=7:8MPa"], "ranges of s and T alone"),
        (["--kind", "ts", "--at", "1kPa"], "no state at 0.001 MPa"),
        (["--kind", "ph", "p=1:2kPa"], "no state in these ranges"),
        (["--kind", "ph", "--prop", "cp"], "no --prop"),
        (["--kind", "gap", "--prop", "h"], "arbitrary"),
        (["--at", "8MPa"], "--at goes with"),
        (["T=500:600"], "covers T 291 to 373"),
        (["-o", "a.doc"], "must end in"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_file(cli, store_path, arguments, message):
    code, _, err = cli("plot", store_path("co2"), *arguments)
    assert (code, message in err, list(Path().iterdir())) == (1, True, [])
