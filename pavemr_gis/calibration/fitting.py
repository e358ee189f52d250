"""Fits untreated wear to repeated surveys, and tests the fit on a survey that it has not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.inputs.cells import as_text
from pavemr_gis.inputs.curves import straight_curves
from pavemr_gis.inputs.profiles import built_in
from pavemr_gis.inputs.scales import Scale
from pavemr_gis.inputs.settings import Settings
from pavemr_gis.inputs.wording import described, some
from pavemr_gis.model import INDICATORS, TOLERANCE, InputError
from pavemr_gis.remedies import option

WORKS_JUMP = 0.05
"""A rise in condition above this is taken for works: 5 PCI points, or 12 to 14 in/mi of IRI."""
LEAST_PAIRS = 30
LEAST_LOSS = 0.002
"""A flatter curve would stop a road's wear for good under the smallest-step rule."""
CLEAR_GAIN = 0.02
"""An error must be lower by this share to be called better."""
FITTED, NO_CHANGE, BUILT_IN = "calibrated", "no change", "built-in curves"

BEFORE = [f"before_{name}" for name in INDICATORS]
AFTER = [f"q_{name}" for name in INDICATORS]
LOSS = [f"loss_{name}" for name in INDICATORS]
NO_TEST = pd.DataFrame(columns=["prediction", "sections", "mean_error"])


@dataclass(frozen=True, eq=False)
class Calibration:
    """Fitted wear, and how well it predicts."""

    families: pd.DataFrame
    """Each family's yearly losses and its evidence. The row with no family is for all others."""
    errors: pd.DataFrame
    """Errors in predicting `test_year`, on the survey's scale. Empty where there is no test."""
    test_year: int | None
    scale: Scale
    notes: tuple[str, ...]
    problems: pd.DataFrame

    def __repr__(self) -> str:
        return described(self, {"families": len(self.families), "verdict": self.verdict})

    @property
    def deterioration(self) -> pd.DataFrame:
        """The planning table of that name."""
        curves = [
            straight_curves(dict(zip(INDICATORS, losses, strict=True)), as_text(family))
            for family, *losses in self.families[["family", *LOSS]].itertuples(index=False)
        ]
        return pd.concat(curves, ignore_index=True)

    @property
    def verdict(self) -> str:
        """Whether the fit predicted better than its rivals, in a sentence."""
        if self.errors.empty:
            return "The curves are not tested: that takes a third survey of the same sections."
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


def fit_and_test(
    surveys: pd.DataFrame,
    scale: Scale,
    problems: pd.DataFrame,
    notes: tuple[str, ...] = (),
    hold_out: int | None = None,
    works_jump: float = WORKS_JUMP,
) -> Calibration:
    """`surveys` has `section_id`, `surveyed`, `family` and the four `q_*`.

    The test fits the surveys before its year. The curves returned use every survey, unless
    `hold_out` names the year to test: then they are the ones tested.
    """
    pairs = _pairs(surveys, works_jump)
    test_year = int(pairs["surveyed"].max()) if hold_out is None else hold_out
    earlier, tested = pairs[pairs["surveyed"] < test_year], pairs[pairs["surveyed"] == test_year]
    can_test = not earlier["works"].all() and not tested["works"].all()
    if hold_out is not None and not can_test:
        raise InputError(
            f"{hold_out} cannot be held out: that takes a survey in {hold_out} and two before it. "
            f"The surveys are from {some(np.unique(surveys['surveyed']).astype(int), 20)}."
        )
    families = _fit(pairs if hold_out is None else earlier)
    errors = _errors(tested, _fit(earlier), scale) if can_test else NO_TEST
    notes += _remarks(pairs if hold_out is None else earlier, families)
    return Calibration(families, errors, test_year if can_test else None, scale, notes, problems)


def _pairs(surveys: pd.DataFrame, works_jump: float) -> pd.DataFrame:
    """Each survey of a section beside the one before it."""
    surveys = surveys.sort_values("surveyed", kind="stable")
    before = surveys.groupby("section_id")[["surveyed", *AFTER]].shift()
    # A pair belongs to the family that the road was in while it wore.
    family = surveys.groupby("section_id")["family"].shift()
    pairs = surveys.assign(since=before["surveyed"], family=family)
    pairs[BEFORE] = before[AFTER].to_numpy()
    pairs = pairs[pairs["surveyed"] > pairs["since"]].reset_index(drop=True)
    if pairs.empty:
        raise InputError(
            "No section is surveyed in two different years. Give a file for each year, or one "
            f"table with the year in a column ({option('fields', 'surveyed=COLUMN')}), and name "
            "the column that identifies a section in all of them "
            f"({option('fields', 'id=COLUMN')})."
        )
    fall = pairs[BEFORE].to_numpy() - pairs[AFTER].to_numpy()
    pairs["years"] = pairs["surveyed"] - pairs["since"]
    pairs["works"] = (-fall > works_jump + TOLERANCE).any(axis=1)
    # A road that was already at the bottom of the scale could not show its wear.
    pairs[LOSS] = np.where(pairs[BEFORE] > 0, fall / pairs[["years"]].to_numpy(), np.nan)
    if pairs["works"].all():
        raise InputError(
            "Every section got better between its surveys, so there is no wear to fit. Check the "
            "survey years, and the direction of the scale "
            f"({option('fields', 'rating=COLUMN:WORST-BEST')})."
        )
    return pairs


def _fit(pairs: pd.DataFrame) -> pd.DataFrame:
    """The network's losses, then those of each family that has enough pairs of its own."""
    rows = []
    for family, own in [(None, pairs), *pairs.groupby("family")]:
        worn = own[~own["works"]]
        if family is None or len(worn) >= LEAST_PAIRS:
            losses = _typical_loss(worn).fillna(LEAST_LOSS).clip(lower=LEAST_LOSS).round(5)
            rows.append({"family": family, "pairs": len(worn), "works": len(own) - len(worn)})
            rows[-1] |= losses.to_dict()
    return pd.DataFrame(rows).astype({"family": "string"})


def _typical_loss(worn: pd.DataFrame) -> pd.Series:
    """The median of the survey years' means, which one survey made differently cannot sway."""
    by_year = worn.groupby("surveyed")[LOSS]
    means = by_year.mean()[by_year.size() >= max(LEAST_PAIRS, by_year.size().max() / 10)]
    return means.median() if len(means) >= 3 else worn[LOSS].mean()


def _errors(tested: pd.DataFrame, families: pd.DataFrame, scale: Scale) -> pd.DataFrame:
    """Errors in overall condition, on sections that had no works and on all sections."""
    weights = np.array(Settings().weights)
    own = pd.Index(families["family"].iloc[1:]).get_indexer(tested["family"].astype("string"))
    losses = {
        FITTED: families[LOSS].to_numpy()[own + 1],
        NO_CHANGE: np.zeros(len(INDICATORS)),
        BUILT_IN: np.array([built_in("paper").yearly_loss[name] for name in INDICATORS]),
    }
    found, worn = scale.from_condition(tested[AFTER].to_numpy() @ weights), ~tested["works"]
    rows = []
    for prediction, loss in losses.items():
        condition = np.maximum(0, tested[BEFORE].to_numpy() - loss * tested[["years"]].to_numpy())
        error = scale.from_condition(condition @ weights) - found
        rows.append(
            {
                "prediction": prediction,
                "sections": int(worn.sum()),
                "mean_error": np.abs(error[worn]).mean(),
                "rms_error": np.sqrt(np.square(error[worn]).mean()),
                "bias": error[worn].mean(),
                "all_sections": len(error),
                "mean_error_all": np.abs(error).mean(),
            }
        )
    return pd.DataFrame(rows)


def _remarks(pairs: pd.DataFrame, families: pd.DataFrame) -> tuple[str, ...]:
    worn, works = families.loc[0, ["pairs", "works"]]
    years = f"{pairs['since'].min():.0f} to {pairs['surveyed'].max():.0f}"
    remarks = [
        f"Fitted to {worn:,} pairs of surveys, {years}. {works:,} more showed a jump in "
        "condition, were taken for works and were left out."
    ]
    if worn < LEAST_PAIRS:
        remarks.append(f"Fewer than {LEAST_PAIRS} pairs are too few to rely on.")
    if few := sorted(set(pairs["family"].dropna()) - set(families["family"].dropna())):
        remarks.append(f"These families have too few pairs, and get the network's: {some(few)}.")
    if len(flat := families["family"][(families[LOSS] <= LEAST_LOSS).any(axis=1)]):
        remarks.append(
            f"Hardly any wear was found for {some(flat.fillna('the network'))}. "
            f"{LEAST_LOSS} a year is used, so that the curves never go flat."
        )
    return tuple(remarks)
