"""The arithmetic that both forms of the kernels share. Each function takes numbers or arrays alike.

On a segment where H = c·x^−k, with z = (ln x − μ)/β and t = z + k·β, the failure rate ∫ H·f is A·[Φ(t₁) − Φ(t₀)] with
A = c·exp(−k·μ + k²β²/2). On steep segments A overflows while the bracket underflows. But A·φ(t) = H(x)·φ(z) at each
knot, so the same integral is a difference of H·φ(z)·mills(|t|), plus A itself only where t changes sign, and there A
is no larger than H. On a curved tail, H·φ is again a Gaussian in z, only narrower, so its integral has the same form.

Below, g is H·φ(z) at a knot and s is k·β. Derivative n in μ is left multiplied by βⁿ.
"""

import math
from typing import Any

import numpy as np

Value = Any  # A number, or an array of them.
Derivatives = tuple[Value, Value, Value, Value]

FAR = 1e6
LN_PHI0 = -0.5 * math.log(2 * math.pi)
MAX_SEARCHED_DESIGN = 1e30
MAX_SEARCHED_BETA = 10.0  # The search for a design motion ends here: such a fragility is no curve any more.
LAST_CAPACITY_STEP = 0.04  # In units of β. The fourth-order step is then good to 1e-7, and mostly to 1e-10.
MAX_CAPACITY_STEPS = 200
LAST_DESIGN_STEP = 2e-3  # Relative. Halley's step is then good to about 1e-9.
# Chebyshev interpolant of (t + 4)·mills(t) in y = (t − 4)/(t + 4), highest power first.
_MILLS = np.array([
    1.65397341934247e-07, 1.3017795329132068e-06, -8.660542225190871e-07, -1.2863340191433936e-05,
    1.2115009300194959e-06, 8.636079810245494e-05, -4.495228212737961e-06, -0.0005783824375102996,
    0.0003341618498917462, 0.004087595196696343, -0.008722282434428828, -0.018900409967952208,
    0.15139176140536142, -0.46754096589681304, 0.9704095548866375, -1.5237709107597952,
    1.8932190633084816,
])  # fmt: skip


def mills(t: Value) -> Value:
    """Return the Mills ratio (1 − Φ(t))/φ(t) for t ≥ 0, to 1e-11, without a branch or a library call."""
    inverse = 1.0 / (t + 4.0)
    y = 1.0 - 8.0 * inverse
    square = y * y
    # Even and odd powers apart, so that the processor need not wait for one long chain.
    even, odd = _MILLS[0] * square + _MILLS[2], _MILLS[1] * square + _MILLS[3]
    for i in range(4, len(_MILLS) - 1, 2):  # By index: a compiled loop over the items themselves is not unrolled.
        even, odd = even * square + _MILLS[i], odd * square + _MILLS[i + 1]
    return (even * square + _MILLS[len(_MILLS) - 1] + odd * y) * inverse


def segment_derivatives(d0: Value, s: Value, z0: Value, g0: Value, z1: Value, g1: Value) -> Derivatives:
    """Return the first four derivatives of a straight segment's integral *d0*."""
    d1 = g0 - g1 - s * d0
    d2 = g0 * z0 - g1 * z1 - s * d1
    d3 = g0 * (z0 * z0 - 1.0) - g1 * (z1 * z1 - 1.0) - s * d2
    return d1, d2, d3, g0 * z0 * (z0 * z0 - 3.0) - g1 * z1 * (z1 * z1 - 3.0) - s * d3


def tail_derivatives(d0: Value, s: Value, q: Value, z: Value, g: Value) -> Derivatives:
    """Return the first four derivatives of a curved tail's integral *d0*. Its curvature is k2 = *q*/(2β²)."""
    b, over = s - q * z, 1.0 / (1.0 + q)
    d1 = (g - b * d0) * over
    d2 = (g * z - b * d1 - q * d0) * over
    d3 = (g * (z * z - 1.0) - b * d2 - 2.0 * q * d1) * over
    return d1, d2, d3, (g * z * (z * z - 3.0) - b * d3 - 3.0 * q * d2) * over


def capacity_steps(rate: Value, derivatives: Derivatives, excess: Value) -> tuple[Value, Value, Value, Value]:
    """Return the steps in μ/β that take *excess* off ln λ: Newton's, and that which inverts its series to fourth order.

    Then come the series' second and third coefficients over its first, which show how far it can be trusted.
    """
    inverse = 1.0 / rate
    m1, m2, m3, m4 = (
        derivatives[0] * inverse,
        derivatives[1] * inverse,
        derivatives[2] * inverse,
        derivatives[3] * inverse,
    )
    c2 = m2 - m1 * m1
    c3 = m3 - m1 * (3.0 * c2 + m1 * m1)
    c4 = m4 - m1 * (4.0 * c3 + m1 * (6.0 * c2 + m1 * m1)) - 3.0 * c2 * c2
    over = 1.0 / m1
    a, b, c, y = 0.5 * c2 * over, c3 * over / 6.0, c4 * over / 24.0, -excess * over
    return y, y * (1.0 + y * (-a + y * (2.0 * a * a - b + y * (5.0 * a * (b - a * a) - c)))), a, b


def design_slopes(
    rate: Value, derivatives: Derivatives, beta: Value, dmu: Value, linear: Value, b1: Value
) -> tuple[Value, Value]:
    """Return the first two derivatives of ln λ in the design motion.

    μ has the slope *dmu* in it, and the *linear* part of β the slope *b1*. Derivatives in β come from those in μ by the
    heat equation ∂λ/∂(β²) = ½·∂²λ/∂μ².
    """
    d1, d2, d3, d4 = derivatives
    over_beta, inverse = 1.0 / beta, 1.0 / rate
    p, q = dmu * over_beta, linear * b1 * over_beta * over_beta
    first = (d1 * p + d2 * q) * inverse
    second = d2 * (p * p + (b1 * over_beta) ** 2) - d1 * p * dmu + d3 * 2.0 * p * q + d4 * q * q
    return first, second * inverse - first * first
