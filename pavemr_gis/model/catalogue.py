"""Treatments, and the options that a section has in one year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import N_INDICATORS, Flags, Floats, Ints

NOTHING = 0  # The option of doing no work.


@dataclass(frozen=True)
class Treatment:
    """What a treatment does. Its price and triggers vary by section, and are in the `Problem`."""

    code: str
    name: str
    gain: tuple[float, ...]
    """Added to each indicator (eq. 12)."""
    reset_to: tuple[float, ...] = (0.0,) * N_INDICATORS
    """Each indicator is at least this after the work."""
    scales_with_distress: bool = False
    """The cost is multiplied by one less the overall condition (eq. 14-16)."""
    no_dearer_than: tuple[str, ...] = ()
    """Allowed only where it costs no more than the full price of each of these codes (eq. 18)."""
    repeat_after: int = 0
    """Least years from one application to the next."""
    resets_curve: bool = True
    """Whether a section follows this treatment's curve under the `latest` curve rule."""
    group: str = ""
    waits: tuple[tuple[str, int], ...] = ()
    """For other treatments' codes, the least years from this work to theirs."""
    is_seal: bool = False
    """Whether it counts towards `Catalogue.most_seals`."""
    announce_ahead: bool = False
    """Whether it may be done only where and when the announced plan has it."""
    variant_of: str = ""
    """The code of the treatment that this one is, at another price and in another condition."""


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Option 0 is no work, option k + 1 is treatment k alone, and the combinations follow."""

    treatments: tuple[Treatment, ...]
    combinations: tuple[tuple[str, ...], ...] = ()
    """Codes that may be applied together in one year (eq. 28, 29)."""
    most_seals: int | None = None
    """The most seals that a section may have before other work resets its curve."""

    @cached_property
    def codes(self) -> tuple[str, ...]:
        return tuple(treatment.code for treatment in self.treatments)

    @cached_property
    def options(self) -> tuple[tuple[int, ...], ...]:
        """The treatment indices of each option."""
        singles = [(k,) for k in range(len(self.treatments))]
        combined = [tuple(sorted(map(self.codes.index, codes))) for codes in self.combinations]
        return tuple(dict.fromkeys([(), *singles, *combined]))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Each option as the plan file writes it: empty, `6` or `2+4`."""
        return tuple("+".join(self.codes[k] for k in option) for option in self.options)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Each option in words."""
        return tuple(
            " + ".join(self.treatments[k].name for k in option) or "No work"
            for option in self.options
        )

    def with_variants(self, treatments: list[int]) -> list[int]:
        """These treatments, and then those that are variants of them."""
        codes = {self.codes[k] for k in treatments}
        return treatments + [k for k, t in enumerate(self.treatments) if t.variant_of in codes]

    def option(self, label: str) -> int:
        """The option with this label, its codes in any order. Raises `KeyError` for none."""
        return self._by_codes[frozenset(code.strip() for code in label.split("+")) - {""}]

    @cached_property
    def _by_codes(self) -> dict[frozenset[str], int]:
        return {
            frozenset(self.codes[k] for k in option): index
            for index, option in enumerate(self.options)
        }

    @cached_property
    def includes(self) -> Flags:
        """(option, treatment): whether the option applies the treatment."""
        return np.array(
            [[k in option for k in range(len(self.treatments))] for option in self.options]
        )

    @cached_property
    def changes(self) -> Ints:
        """(option, option): the treatments in one and not in the other (eq. 30)."""
        return (self.includes[:, None] != self.includes[None]).sum(axis=2)

    @cached_property
    def gains(self) -> Floats:
        """(option, indicator)."""
        return self.includes @ np.array([t.gain for t in self.treatments], dtype=float)

    @cached_property
    def resets(self) -> Floats:
        """(option, indicator): the least condition after the work."""
        values = np.array([t.reset_to for t in self.treatments], dtype=float)
        return (self.includes[:, :, None] * values).max(axis=1)

    def repaired(self, worn: Floats, applied: Ints | Flags) -> Floats:
        """The condition after work (eq. 12). `applied` holds options, or flags by treatment."""
        if applied.dtype == bool:
            gains = applied @ self.gains[1 : len(self.codes) + 1]
            resets = (applied[..., None] * self.resets[1 : len(self.codes) + 1]).max(axis=-2)
        else:
            gains, resets = self.gains[applied], self.resets[applied]
        return np.minimum(1.0, np.maximum(worn + gains, resets))

    @cached_property
    def scaled(self) -> Flags:
        """(treatment,): `scales_with_distress`."""
        return np.array([t.scales_with_distress for t in self.treatments])

    @cached_property
    def cost_caps(self) -> Flags:
        """(treatment, treatment): whether the first may cost no more than the second."""
        return np.array([[c in t.no_dearer_than for c in self.codes] for t in self.treatments])

    @cached_property
    def waits(self) -> Ints:
        """(earlier treatment, later treatment): the least years from one to the other."""
        waits = np.diag([t.repeat_after for t in self.treatments]).astype(np.int64)
        for k, treatment in enumerate(self.treatments):
            for code, years in treatment.waits:
                waits[k, self.codes.index(code)] = max(years, waits[k, self.codes.index(code)])
        return waits

    @cached_property
    def seals(self) -> Flags:
        """(treatment,): whether it counts towards a limit on seals, where there is one."""
        return np.array([t.is_seal and self.most_seals is not None for t in self.treatments])

    @cached_property
    def clears_seals(self) -> Flags:
        """(treatment,): whether the count of seals starts again after it."""
        return np.array([t.resets_curve and not t.is_seal for t in self.treatments])

    @cached_property
    def unannounced(self) -> Flags:
        """(option, announced option): whether the first adds work that must be announced ahead."""
        ahead = self.includes & [t.announce_ahead for t in self.treatments]
        return ahead @ ~self.includes.T
