"""How closely a wide model follows its reference equation, as `tablegen.join` measured it."""

from pydantic import Field, NonNegativeFloat, PositiveFloat

from lookup.text.tomlfile import Section

A0_MARGIN, B0_MARGIN = (
    0.2,
    0.1,
)  # twice and three times the scatter of measured amplitudes about the estimates


class Gaps(Section):
    """The worst relative gaps over one-phase states with |T/Tc - 1| + |(rho/rho_c - 1)/1.7|**3 > `beyond`.

    `responses` are cv, cp and w. The first two gaps are at equal (T, rho), and the last two at equal (p, T).
    """

    beyond: PositiveFloat
    p: NonNegativeFloat
    responses: NonNegativeFloat
    rho_at_p: NonNegativeFloat
    responses_at_p: NonNegativeFloat


class Agreement(Section):
    """The core's amplitudes of cv/R and of the saturated densities, beside the estimates of Perkins et al.

    The gaps in saturation are the worst below 0.997 Tc.
    """

    A0: PositiveFloat
    B0: PositiveFloat
    A0_estimate: PositiveFloat
    B0_estimate: PositiveFloat
    vapor_pressure: NonNegativeFloat
    saturated_density: NonNegativeFloat
    gaps: list[Gaps] = Field(min_length=1, max_length=10)

    @property
    def follows_reference(self) -> bool:
        """Whether the amplitudes are too far from the estimates to be taken for the real fluid's."""
        A0, B0 = abs(self.A0 / self.A0_estimate - 1.0), abs(self.B0 / self.B0_estimate - 1.0)
        return A0 > A0_MARGIN or B0 > B0_MARGIN

    @property
    def label(self) -> str:
        return "follows its reference's dome" if self.follows_reference else "has the expected amplitudes"

    def lines(self) -> list[tuple[str, str]]:
        """Labels and texts for a report."""
        core = f"A0 {self.A0:.2f} ({self.A0_estimate:.2f}), B0 {self.B0:.2f} ({self.B0_estimate:.2f})"
        lines = [("core", f"{core}, with Perkins's estimates in brackets: {self.label}")]
        for gap in self.gaps:
            at_rho = f"p {percent(gap.p)}, cv cp w {percent(gap.responses)} at equal (T, rho)"
            at_p = f"rho {percent(gap.rho_at_p)}, cv cp w {percent(gap.responses_at_p)} at equal (p, T)"
            lines.append((f"gaps, d > {gap.beyond:g}", f"{at_rho}; {at_p}"))
        saturated = f"p {percent(self.vapor_pressure)}, rho {percent(self.saturated_density)}"
        return [*lines, ("gaps, saturated", f"{saturated} below 0.997 Tc")]


def percent(gap: float) -> str:
    return f"{100.0 * gap:.3g} %"
