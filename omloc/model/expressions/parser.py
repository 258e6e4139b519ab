"""A parser for polynomial and rational expressions. User text is never run as Python.

sum     := product (('+' | '-') product)*
product := signed (('*' | '/') signed)*
signed  := ('+' | '-')* atom (('^' | '**') integer)?
atom    := number | variable | '(' sum ')'
"""

import re
from collections.abc import Mapping
from fractions import Fraction

from omloc.model.errors import InputError, quoted
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.expressions.rational import ONE, Rational
from omloc.model.numbers import DECIMAL

MOST_CHARACTERS = 4000
MOST_NESTING = 32
MOST_DEGREE = 16
MOST_QUOTIENTS = 200
_MOST_COEFFICIENT_BITS = 4000
_MOST_PRODUCTS = 200_000

_TOKEN = re.compile(rf"{DECIMAL}|[A-Za-z_][A-Za-z_0-9]*|\*\*|\S")
_NUMBER = re.compile(DECIMAL)
_RELATION = re.compile(r"(>=|<=|==)")


def coordinate_names(dimension: int) -> dict[str, int]:
    return {f"x{j + 1}": j for j in range(dimension)}


def parse_rational(text: str, variables: Mapping[str, int], what: str = "function") -> Rational:
    """`variables` maps each allowed name to its index."""
    try:
        return _Parser(text, variables).whole()
    except InputError as error:
        raise InputError(f"{what} {quoted(text)}: {error}") from None


def parse_polynomial(text: str, variables: Mapping[str, int], what: str) -> Polynomial:
    return _polynomial(parse_rational(text, variables, what), f"{what} {quoted(text)}")


def parse_relation(text: str, variables: Mapping[str, int]) -> tuple[Polynomial, bool]:
    """(g, is_equality) for the constraint g >= 0 or g == 0."""
    label = f"constraint {quoted(text)}"
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{label}: longer than {MOST_CHARACTERS} characters")
    parts = _RELATION.split(text)
    if len(parts) != 3:
        raise InputError(f"{label}: needs exactly one of >=, <= and ==")
    try:
        left, right = (_Parser(side, variables).whole() for side in parts[::2])
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    difference = _polynomial(left + -right, label)
    return -difference if parts[1] == "<=" else difference, parts[1] == "=="


def _polynomial(function: Rational, label: str) -> Polynomial:
    if function.divisors:
        raise InputError(f"{label}: must be a polynomial, but divides by {quoted(function.divisors[0].text)}")
    return function.quotients[0].numerator


class _Parser:
    def __init__(self, text: str, variables: Mapping[str, int]) -> None:
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"longer than {MOST_CHARACTERS} characters")
        self._text, self._variables = text, variables
        self._tokens = list(_TOKEN.finditer(text))
        self._next = self._depth = self._products = 0

    def whole(self) -> Rational:
        value = self._sum()
        if self._peek():
            raise InputError(f"expected an operator (+ - * / ^) before {quoted(self._peek())}")
        return value

    def _peek(self) -> str:
        return self._tokens[self._next][0] if self._next < len(self._tokens) else ""

    def _take(self, *wanted: str) -> str:
        token = self._peek()
        if not token or (wanted and token not in wanted):
            return ""
        self._next += 1
        return token

    def _since(self, first: int) -> str:
        return self._text[self._tokens[first].start() : self._tokens[self._next - 1].end()]

    def _sum(self) -> Rational:
        value = self._product()
        while sign := self._take("+", "-"):
            term = self._product()
            self._spend(_size(value) // 8 + _size(term))
            value = _within_limits(value + (term if sign == "+" else -term))
        return value

    def _product(self) -> Rational:
        value = self._signed()
        while operator := self._take("*", "/"):
            first = self._next
            factor = self._signed()
            value = self._multiply(value, factor if operator == "*" else _inverse(factor, self._since(first)))
        return value

    def _signed(self) -> Rational:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        first = self._next
        value = self._atom()
        written = self._since(first)
        if self._take("^", "**"):
            exponent = self._exponent()
            base, value = value, Rational.of(ONE)
            for _ in range(abs(exponent)):
                value = self._multiply(value, base)
            if exponent < 0:
                value = _inverse(value, f"{written}^{-exponent}")
        return -value if negative else value

    def _exponent(self) -> int:
        bracket = self._take("(")
        sign, digits = self._take("+", "-"), self._take()
        if not (digits.isascii() and digits.isdigit()) or (bracket and not self._take(")")):
            raise InputError("an exponent must be a whole number")
        if int(digits) > MOST_DEGREE:
            raise InputError(f"an exponent is above the limit of degree {MOST_DEGREE}")
        return int(sign + digits)

    def _atom(self) -> Rational:
        token = self._take()
        if token == "(":
            self._depth += 1
            if self._depth > MOST_NESTING:
                raise InputError(f"brackets are nested deeper than {MOST_NESTING}")
            value = self._sum()
            if not self._take(")"):
                raise InputError(f"expected ')' before {quoted(self._peek()) if self._peek() else 'the end'}")
            self._depth -= 1
            return value
        if _NUMBER.fullmatch(token):
            return _within_limits(Rational.of(Polynomial.constant(Fraction(token))))
        if token.lower() in self._variables:
            return Rational.of(Polynomial.variable(self._variables[token.lower()]))
        if token.isidentifier():
            names = list(self._variables)
            shown = names if len(names) <= 8 else [*names[:4], "...", names[-1]]
            raise InputError(f"unknown name {quoted(token)}; the variables are {', '.join(shown)}")
        raise InputError(f"expected a number, a variable or '(' at {quoted(token) if token else 'the end'}")

    def _multiply(self, left: Rational, right: Rational) -> Rational:
        self._spend(_size(left) * _size(right))
        return _within_limits(left * right)

    def _spend(self, products: int) -> None:
        self._products += products
        if self._products > _MOST_PRODUCTS:
            raise InputError(f"expanding it takes more than {_MOST_PRODUCTS} products of terms")


def _size(value: Rational) -> int:
    return sum(len(part.terms) for part in value.polynomials)


def _inverse(value: Rational, text: str) -> Rational:
    try:
        return _within_limits(value.inverse(text))
    except ZeroDivisionError:
        raise InputError("division by zero") from None


def _within_limits(value: Rational) -> Rational:
    if len(value.quotients) > MOST_QUOTIENTS:
        raise InputError(f"it expands to more than {MOST_QUOTIENTS} fractions")
    for part in value.polynomials:
        if part.degree > MOST_DEGREE:
            raise InputError(f"its degree is above the limit of {MOST_DEGREE}")
        for coefficient in part.terms.values():
            if abs(coefficient) > 10**200 or coefficient.denominator.bit_length() > _MOST_COEFFICIENT_BITS:
                raise InputError("a coefficient is too large or too small")
    return value
