"""The arbitrage-free Nelson-Siegel yield: y(tau) = loadings(tau) . X - convexity(tau).

Both are plain loops, so that the estimator can compile them.
"""

import math

import numpy as np

from ausesg.generators.core.variables import Array


def loadings(decay: float, tau: Array) -> Array:
    """(maturity, 3): 1, s and s - e, with e = exp(-lambda tau) and s = (1 - e) / (lambda tau)."""
    B = np.ones((len(tau), 3))
    for i in range(len(tau)):
        e = math.exp(-decay * tau[i])
        B[i, 1] = (1 - e) / (decay * tau[i])
        B[i, 2] = B[i, 1] - e
    return B


def convexity(decay: float, Sigma: Array, tau: Array) -> Array:
    """a(tau) = 1 / (2 tau) * integral over [0, tau] of |Sigma' b(u)|^2, b(u) = u * loadings(u).

    With x = lambda u and e = exp(-x), each entry of lambda Sigma' b is p x + q (1 - e) - r x e.
    """
    pp = qq = rr = pq = pr = qr = 0.0
    for j in range(3):
        p = Sigma[0, j]
        q = Sigma[1, j] + Sigma[2, j]
        r = Sigma[2, j]
        pp += p * p
        qq += q * q
        rr += r * r
        pq += p * q
        pr += p * r
        qr += q * r
    a = np.empty(len(tau))
    for i in range(len(tau)):
        x = decay * tau[i]
        e = math.exp(-x)
        # The integrals from 0 to x of u^k exp(-u), then of u^k exp(-2 u).
        i0 = 1 - e
        i1 = i0 - x * e
        i2 = 2 * i1 - x * x * e
        j0 = (1 - e * e) / 2
        j1 = (j0 - x * e * e) / 2
        j2 = j1 - x * x * e * e / 2
        squares = pp * x * x * x / 3 + qq * (x - 2 * i0 + j0) + rr * j2
        products = pq * (x * x / 2 - i1) - pr * i2 - qr * (i1 - j1)
        a[i] = (squares + 2 * products) / (2 * x * decay * decay)
    return a
