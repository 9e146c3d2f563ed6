from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure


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
    ("arguments", "message"),
    [
        (["--prop", "cpp"], "did you mean 'cp'"),
        (["--prop", "phase"], "not a quantity"),
        (["--prop", "quality", "T=310:320"], "not finite anywhere"),
        (["--kind", "px"], "pure fluid"),
        (["--kind", "error", "--prop", "g"], "the error is drawn for"),
        (["--kind", "isobars", "--at", "8"], "no finite cp"),
        (["--kind", "isobars", "p=7:8MPa"], "--at"),
        (["--at", "8MPa"], "--at goes with"),
        (["T=500:600"], "covers T 291 to 373"),
        (["-o", "a.doc"], "must end in"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_file(cli, store_path, arguments, message):
    code, _, err = cli("plot", store_path("co2"), *arguments)
    assert (code, message in err, list(Path().iterdir())) == (1, True, [])
