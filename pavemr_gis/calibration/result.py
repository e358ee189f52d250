"""A calibration's result: the planning tables, their tests, and what to say about them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.inputs.cells import as_text
from pavemr_gis.inputs.curves import straight_curves
from pavemr_gis.inputs.scales import Scale
from pavemr_gis.inputs.wording import described, some
from pavemr_gis.model import INDICATORS

from .fitting import BUILT_IN, FITTED, NO_CHANGE
from .plots import CurvePlot

CLEAR_GAIN = 0.02
"""An error must be lower by this share to be called better."""
LOSS = [f"loss_{name}" for name in INDICATORS]


@dataclass(frozen=True, eq=False)
class Calibration:
    """Fitted wear and treatment effects, and how well they predict."""

    families: pd.DataFrame
    """Each family's mean yearly losses and its evidence. The row with no family is for all."""
    errors: pd.DataFrame
    """Errors in predicting `test_year`, on the survey's scale. Empty where there is no test."""
    test_year: int | None
    scale: Scale
    notes: tuple[str, ...]
    problems: pd.DataFrame
    profile: str
    """The profile that the fit started from, and was tested against."""
    groups: pd.DataFrame
    """For each family or surface, the errors on unseen sections and whose curve is used."""
    years_ahead: pd.DataFrame
    """Errors on unseen sections, by the years that the forecast looks ahead."""
    wear_curves: pd.DataFrame
    """The planning table of that name."""
    effects: pd.DataFrame
    """What each treatment in the work history did."""
    treatments: pd.DataFrame
    """The planning table of that name, with the fitted effects. Empty where there are none."""
    wear_spread: float
    """The setting of that name."""
    plots: tuple[CurvePlot, ...]
    """What the chart draws."""

    def __repr__(self) -> str:
        return described(self, {"families": len(self.families), "verdict": self.verdict})

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """All that a plan takes from the calibration, for its keyword `tables`."""
        rows = [("curve_rule", "condition"), ("wear_spread", f"{self.wear_spread:g}")]
        settings = pd.DataFrame(rows, columns=["key", "value"])
        tables = {"wear_curves": self.wear_curves, "settings": settings}
        return tables | ({"treatments": self.treatments} if len(self.treatments) else {})

    @property
    def deterioration(self) -> pd.DataFrame:
        """The planning table of that name: a straight line for each of the `families`."""
        curves = [
            straight_curves(dict(zip(INDICATORS, losses, strict=True)), as_text(family))
            for family, *losses in self.families[["family", *LOSS]].itertuples(index=False)
        ]
        return pd.concat(curves, ignore_index=True)

    @property
    def verdict(self) -> str:
        """Whose curves are used, and whether they predicted better than their rivals."""
        return f"{self._choice()} {self._later_test()}"

    def _choice(self) -> str:
        fitted, profile = self.groups["curve"] == "fitted", f"the {self.profile} profile's"
        if np.isnan(self.groups["error_fitted"]).all():
            return f"Too few sections show wear to test a fit, so {profile} curves are kept."
        if not fitted.any():
            return (
                f"On unseen sections the fit did no better than {profile} curves, which are kept."
            )
        better = f"On unseen sections the fitted curves beat {profile}"
        if fitted.all():
            return f"{better}, and are used."
        used, kept = (some(self.groups["group"][rows]) for rows in (fitted, ~fitted))
        return f"{better} for {used}; the profile's are kept for {kept}."

    def _later_test(self) -> str:
        if self.errors.empty:
            return "They are not tested on a later survey: that takes three of the same sections."
        error = self.errors.set_index("prediction")["mean_error"]
        parts = []
        for rival, name in ((NO_CHANGE, "assuming no change"), (BUILT_IN, "the built-in curves")):
            if error[FITTED] < error[rival] * (1 - CLEAR_GAIN):
                parts.append(f"{1 - error[FITTED] / error[rival]:.0%} better than {name}")
            elif error[FITTED] < error[rival]:
                parts.append(f"not clearly better than {name}")
            else:
                parts.append(f"not better than {name}")
        return f"In predicting {self.test_year}, the calibrated curves are {' and '.join(parts)}."
