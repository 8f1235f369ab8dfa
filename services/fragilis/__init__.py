"""Fragility curves for reinforced-concrete frames, their updating, and regional loss.

The names exported here are the library's public interface. Each loads on first use, so that
importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fragilis.errors import AnalysisError, FragilisError, FragilisWarning, InputError
from fragilis.version import __version__

if TYPE_CHECKING:
    from fragilis.curves.hazus import builtin_model
    from fragilis.curves.matrices import damage_matrix
    from fragilis.curves.model import FragilityModel
    from fragilis.curves.vulnerability import VulnerabilityModel
    from fragilis.formats.by_path import (
        read_consequences,
        read_hazard,
        read_inventory,
        read_mapping,
        read_models,
        read_records,
        read_regions,
        read_survey,
        write_model,
        write_record,
    )
    from fragilis.jobs.local import (
        compare_loss,
        expected_loss,
        inventory_totals,
        loss_by_building,
        opensees_script,
        run,
        scenario_hazard,
        select_records,
    )
    from fragilis.motion.records import Record
    from fragilis.views.plots.curves import plot_models
    from fragilis.views.report.local import write_report

__all__ = [
    "AnalysisError",
    "FragilisError",
    "FragilisWarning",
    "FragilityModel",
    "InputError",
    "Record",
    "VulnerabilityModel",
    "__version__",
    "builtin_model",
    "compare_loss",
    "damage_matrix",
    "expected_loss",
    "inventory_totals",
    "loss_by_building",
    "opensees_script",
    "plot_models",
    "read_consequences",
    "read_hazard",
    "read_inventory",
    "read_mapping",
    "read_models",
    "read_records",
    "read_regions",
    "read_survey",
    "run",
    "scenario_hazard",
    "select_records",
    "write_model",
    "write_record",
    "write_report",
]

_MODULES = {
    "curves.matrices": ["damage_matrix"],
    "curves.model": ["FragilityModel"],
    "curves.vulnerability": ["VulnerabilityModel"],
    "formats.by_path": [
        *(name for name in __all__ if name.startswith("read_")),
        "write_model",
        "write_record",
    ],
    "jobs.local": [
        "run",
        "scenario_hazard",
        "opensees_script",
        "select_records",
        "compare_loss",
        "expected_loss",
        "inventory_totals",
        "loss_by_building",
    ],
    "curves.hazus": ["builtin_model"],
    "motion.records": ["Record"],
    "views.plots.curves": ["plot_models"],
    "views.report.local": ["write_report"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"fragilis.{module}"), name)
    raise AttributeError(f"module 'fragilis' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
