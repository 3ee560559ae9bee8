import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import scdgen

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cases").symlink_to(ROOT / "cases")
    monkeypatch.setenv("PATH", f"{ROOT / '.solvers/bin'}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def tiny():
    """By hand: Small alone costs 100 + (8 + 10 + 14 * 50) / 2 = 459, Large 180 + (16 + 48) / 2 = 212, both 303."""
    return {
        "facilities": {"facility": ["Small", "Large"], "fixed_cost": [100, 180], "capacity": [10, 30]},
        "customers": {
            "customer": ["City"] * 2,
            "scenario": ["calm", "busy"],
            "demand": [8, 24],
            "shortage_cost": [50, 50],
        },
        "scenarios": {"scenario": ["calm", "busy"], "probability": [0.5, 0.5]},
        "arcs": {"from": ["Small", "Large"], "to": ["City"] * 2, "cost": [1, 2]},
    }


def hard_tables():
    """Many facilities that are nearly alike, so that the least variance takes far longer than any test waits."""
    dice = random.Random(1)
    sites, customers, scenarios = range(80), range(120), range(30)

    def place():
        return {"latitude": dice.uniform(45, 55), "longitude": dice.uniform(0, 15)}

    return {
        "facilities": [
            {
                "facility": f"F{at}",
                "fixed_cost": dice.randint(9000, 11000),
                "capacity": dice.randint(150, 250),
                **place(),
            }
            for at in sites
        ],
        "customers": [
            {
                "customer": f"C{at}",
                "shortage_cost": 500,
                **place(),
                **{f"s{it}": dice.randint(5, 60) for it in scenarios},
            }
            for at in customers
        ],
        "scenarios": [{"scenario": f"s{it}", "probability": 1 / 30} for it in scenarios],
        "arcs": [{"from": "facilities", "to": "customers", "cost_per_distance": 0.1}],
    }


@pytest.fixture(scope="session")
def hard_case():
    return scdgen.Case.from_tables(hard_tables())


def run_command(*arguments, **options):
    command = [sys.executable, "-m", "scdgen", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def printed_json(line):
    ran = run_command(*line.split(), "--format", "json")
    assert ran.returncode == 0, ran.stderr
    return without_times(json.loads(ran.stdout))


def without_times(value):
    if isinstance(value, dict):
        return {key: without_times(it) for key, it in value.items() if key != "seconds"}
    return [without_times(it) for it in value] if isinstance(value, list) else value


def need(command):
    if shutil.which(command) is None:
        assert not os.environ.get("CI"), f"{command} is not installed"
        pytest.skip(f"{command} is not installed")
