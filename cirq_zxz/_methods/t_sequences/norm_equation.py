"""Solves t·t† = a + b·√2 in the ring Z[ω], where ω = exp(iπ/4).

The method is that of Ross and Selinger (arXiv:1403.2975, appendix C): factor, and take the root of
each prime. An element is its four integer coefficients of 1, ω, ω² and ω³.
"""

import functools
import itertools
import math

import sympy

Element = tuple[int, int, int, int]

ONE, OMEGA = (1, 0, 0, 0), (0, 1, 0, 0)
_UNIT, _INVERSE_UNIT = (1, 1, 0, -1), (-1, 1, 0, -1)  # √2 + 1 and √2 - 1.
_SMALL_PRIMES = [*sympy.primerange(2**8)]
# A number that takes more steps to split is given up. Another candidate will do as well.
_RHO_STEPS = 2**10


def times(x: Element, y: Element) -> Element:
    (a, b, c, d), (e, f, g, h) = x, y
    return (
        a * e - b * h - c * g - d * f,
        a * f + b * e - c * h - d * g,
        a * g + b * f + c * e - d * h,
        a * h + b * g + c * f + d * e,
    )


def squared_modulus(x: Element) -> Element:
    """x·x†, which is real: its first two coefficients are the a and b of a + b·√2."""
    return times(x, _adjoint(x))


def solution(a: int, b: int) -> Element | None:
    """A t with t·t† = a + b·√2, or None if there is none or it takes too long to find."""
    if a == b == 0:
        return 0, 0, 0, 0
    if a <= 0 or a * a < 2 * b * b:
        return None  # The number or its conjugate is negative.
    factors = _factors(a * a - 2 * b * b)
    if factors is None or any(p % 8 == 7 and factors.count(p) % 2 for p in factors):
        return None
    rest, root = (a, b, 0, -b), ONE
    for p in dict.fromkeys(factors):
        for prime in (found := _prime_over(p)), _conjugate(found):
            square = squared_modulus(prime)
            while times(quotient := _quotient(rest, square), square) == rest:
                rest, root = quotient, times(root, prime)
    if rest[0] ** 2 - 2 * rest[1] ** 2 != 1:
        return None
    # What is left is an even power of √2 + 1.
    while rest != ONE:
        unit = _UNIT if rest[1] > 0 else _INVERSE_UNIT
        rest, root = _quotient(rest, times(unit, unit)), times(root, unit)
    return root


def _factors(n: int) -> list[int] | None:
    """The prime factors, by trial division and Pollard's rho, or None if that takes too long.

    SymPy's bounded search will not do, since what it finds depends on a cache.
    """
    factors = []
    for p in _SMALL_PRIMES:
        while n % p == 0:
            factors.append(p)
            n //= p
    parts = [n] * (n > 1)
    while parts:
        if sympy.isprime(part := parts.pop()):
            factors.append(part)
            continue
        slow = fast = 2
        for _ in range(_RHO_STEPS):
            slow, fast = (slow * slow + 1) % part, ((fast * fast + 1) ** 2 + 1) % part
            if (divisor := math.gcd(slow - fast, part)) > 1:
                break
        if divisor in (1, part):
            return None
        parts += divisor, part // divisor
    return factors


def _adjoint(x: Element) -> Element:
    return x[0], -x[3], -x[2], -x[1]


def _conjugate(x: Element) -> Element:
    """The element with -√2 in place of √2."""
    return x[0], -x[1], x[2], -x[3]


def _quotient(x: Element, y: Element) -> Element:
    """The element nearest to x/y."""
    cofactor = times(_adjoint(y), _conjugate(squared_modulus(y)))
    whole = times(y, cofactor)[0]
    a, b, c, d = ((2 * part + whole) // (2 * whole) for part in times(x, cofactor))
    return a, b, c, d


@functools.lru_cache(maxsize=2**10)
def _prime_over(p: int) -> Element:
    """A prime of the ring that divides p: the greatest common divisor of p and some r - ρ.

    Here ρ is ω, i, √-2 or √2, whichever has a counterpart r among the integers modulo p.
    """
    if p == 2:
        return 1, 1, 0, 0
    if p % 4 == 3:
        sign = 1 if p % 8 == 7 else -1
        other = pow(2 * sign, (p + 1) // 4, p), -1, 0, sign
    else:
        nonsquare = next(n for n in itertools.count(2) if pow(n, (p - 1) // 2, p) != 1)
        order = 8 if p % 8 == 1 else 4
        other = pow(nonsquare, (p - 1) // order, p), -(order == 8), -(order == 4), 0
    x: Element = (p, 0, 0, 0)
    y: Element = other
    while any(y):
        a, b, c, d = times(_quotient(x, y), y)
        x, y = y, (x[0] - a, x[1] - b, x[2] - c, x[3] - d)
    return x
