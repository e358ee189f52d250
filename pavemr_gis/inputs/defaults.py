"""The built-in treatments and wear. docs/defaults.md says which figures are sourced."""

from typing import Any

from pavemr_gis.model import INDICATORS

# An untreated road's loss each year, the same at every age.
YEARLY_LOSS = {"structure": 0.035, "thermal": 0.04, "skid": 0.025, "roughness": 0.019}
CURVE_YEARS = 20


def _gains(*gains: float) -> dict[str, float]:
    return {f"gain_{name}": gain for name, gain in zip(INDICATORS, gains, strict=True)}


def _work(unit_cost: float, delay_hours: float, early_wear: float, years: int) -> dict[str, Any]:
    return {
        "unit_cost": unit_cost,
        "heavy_traffic_factor": 1.5,
        "delay_hours": delay_hours,
        "early_wear": early_wear,
        "protection_years": years,
    }


_PATCH = {"scales_with_distress": True, "resets_curve": False}
_SEAL = {
    "treatment_group": "preventive",
    "overall_from": "min_overall",
    "structure_from": "min_structure",
    "resets_curve": False,
}
# Loose stone and a slick surface: priced so that other work is nearly always chosen there.
_UNFIT_FOR_HEAVY_TRAFFIC = {"heavy_traffic_factor": 4.0}
_REHABILITATION = {"treatment_group": "rehabilitation", "resets_curve": True}

# The paper's eight, as rows of the `treatments` table, with its constraints (eq. 18, 28-44).
TREATMENTS: dict[str, dict[str, Any]] = {
    "1": {
        "name": "Safety patching",
        "treatment_group": "stop-gap",
        "overall_to": "min_overall",
        "no_dearer_than": "6, 7, 8",
        **_PATCH,
        **_gains(0.01, 0.01, 0.0, 0.02),
        **_work(4.0, 0.002, 1.0, 0),
    },
    "2": {
        "name": "Crack seal and patch",
        "treatment_group": "preventive",
        "overall_from": "min_overall",
        "combines_with": "3, 4, 5",
        **_PATCH,
        **_gains(0.0, 0.15, 0.0, 0.0),
        **_work(4.0, 0.002, 1.0, 0),
    },
    "3": {
        "name": "Fog seal",
        "thermal_to": "max_thermal",
        **_SEAL,
        **_gains(0.0, 0.2, 0.0, 0.0),
        **_work(1.2, 0.002, 0.8, 2),
        **_UNFIT_FOR_HEAVY_TRAFFIC,
    },
    "4": {
        "name": "Chip seal",
        "skid_to": "max_skid",
        **_SEAL,
        **_gains(0.0, 0.3, 0.4, 0.0),
        **_work(3.5, 0.006, 0.6, 5),
        **_UNFIT_FOR_HEAVY_TRAFFIC,
    },
    "5": {
        "name": "Microsurfacing",
        "roughness_to": "max_roughness",
        **_SEAL,
        **_gains(0.0, 0.3, 0.4, 0.08),
        **_work(6.5, 0.006, 0.6, 5),
    },
    "6": {
        "name": "Mill and overlay",
        "crack_free_years": 3,
        **_REHABILITATION,
        **_gains(0.35, 0.7, 0.5, 0.45),
        **_work(22.6, 0.015, 0.45, 8),
    },
    "7": {
        "name": "Deep rehabilitation",
        "crack_free_years": 4,
        **_REHABILITATION,
        **_gains(0.75, 1.0, 1.0, 0.75),
        **_work(35.7, 0.04, 0.3, 12),
    },
    "8": {
        "name": "Reconstruction",
        "crack_free_years": 5,
        "overall_to": "max_overall",
        **_REHABILITATION,
        "treatment_group": "reconstruction",
        **_gains(1.0, 1.0, 1.0, 1.0),
        **_work(100.0, 0.12, 0.25, 15),
    },
}
