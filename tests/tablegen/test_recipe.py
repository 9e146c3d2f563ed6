"""Recipes, and the plans that they resolve to."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import lookup
from lookup.models import catalogue
from tablegen import Recipe, RecipeError
from tablegen.building.plan import make_plan

CONFIGS = Path(__file__).parents[2] / "configs"


def plan_of(source):
    return make_plan(Recipe.load(source))


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.toml")), ids=lambda path: path.stem)
def test_every_shipped_recipe_is_well_formed(path):
    assert Recipe.load(path).model in lookup.model_names()


def test_the_co2_recipe_spells_out_the_defaults():
    assert plan_of(CONFIGS / "co2.toml").recipe() == plan_of("co2").recipe()


def test_a_recorded_recipe_can_be_used_again():
    recorded = plan_of(CONFIGS / "co2-refined.toml").recipe()
    assert plan_of(recorded).recipe() == recorded


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('modle = "co2"', "did you mean 'model'"),
        ('model = "co2"\n[grid]\nspaceing = "log"', "unknown key 'grid.spaceing'; did you mean 'spacing'"),
        ('model = "co2"\nproperties = ["p"]', r"belongs under \[grid\]"),
        ('[grid]\nmodel = "co2"', "belongs above the first"),
        ('model = "co2"\n[grid]\nT = 1', "grid.T: Input should be greater than or equal to 2"),
        ('model = "co2"\n[grid]\nT = "400"', "grid.T: Input should be a valid integer"),
        ('model = "co2"\n[grid]\nx = 5', "pure fluid"),
        ('model = "co2"\n[grid]\nT = 1000000\nrho = 1000000', "more than the limit"),
        ('model = "co2"\n[grid]\nproperties = ["cpp"]', "did you mean 'cp'"),
        ('model = "co2"\n[grid]\nproperties = ["zeta"]', "has no zeta"),
        ('model = "co2"\n[range]\nT = [320, 300]', "must ascend"),
        ('model = "co2"\n[range]\nT = [320, 320.000000000001]', "too narrow"),
        ('model = "co2"\n[tolerance]\nfirst_order = nan', "finite"),
        (
            'model = "co2"\n[cluster]\nkind = "slurm"\ncores = 1\nmemory = "1GB"\nqueue = "a\\nb"',
            "cluster.queue",
        ),
        ("model = ", "not valid TOML"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "recipe.toml").write_text(text)
    with pytest.raises(RecipeError, match=message):
        plan_of(tmp_path / "recipe.toml")


def test_a_fluid_file_is_found_beside_its_recipe_or_given_alone(tmp_path):
    shutil.copy(catalogue.locate("water"), tmp_path / "mine.toml")
    (tmp_path / "recipe.toml").write_text('model = "mine.toml"', encoding="utf-16")
    assert Recipe.load(tmp_path / "recipe.toml") == Recipe.load(tmp_path / "mine.toml")
    assert plan_of(tmp_path / "recipe.toml").model.name == "water"


@pytest.mark.parametrize("spacing", ["uniform", "refined", "log", "graded"])
def test_axes_ascend_from_edge_to_edge(spacing):
    axes = plan_of({"model": "co2", "grid": {"T": 7, "rho": 2, "spacing": spacing}}).grid.axes
    assert axes["T"][[0, -1]].tolist() == [291.0, 373.0]
    assert axes["rho"].tolist() == [175.0, 810.0]
    assert (np.diff(axes["T"]) > 0).all()


def test_a_refined_axis_is_finest_at_the_critical_point():
    T = plan_of({"model": "co2", "grid": {"spacing": "refined", "refinement": 50}}).grid.axes["T"]
    steps = np.diff(T)
    assert T[steps.argmin()] <= 304.127 <= T[steps.argmin() + 1]
    assert steps.max() / steps.min() == pytest.approx(50, rel=0.02)


def test_a_log_axis_has_a_constant_ratio():
    rho = plan_of({"model": "co2-wide", "grid": {"spacing": "log"}}).grid.axes["rho"]
    np.testing.assert_allclose(rho[1:] / rho[:-1], rho[1] / rho[0])


def test_a_wide_grid_resolves_the_critical_region_and_every_decade():
    plan = plan_of("co2-wide")
    T, rho, critical = plan.grid.axes["T"], plan.grid.axes["rho"], plan.model.critical_point()
    assert (np.abs(T / critical.T - 1) < 0.03).sum() > 100
    assert (np.abs(rho / critical.rho - 1) < 0.4).sum() > 100
    assert (rho[1:] / rho[:-1]).max() < 1.3 and (T[1:] / T[:-1]).max() < 1.03
