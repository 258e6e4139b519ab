"""A parser for polynomial and rational expressions. User text is never run as Python.

sum     := product (('+' | '-') product)*
product := signed (('*' | '/') signed)*
signed  := ('+' | '-')* atom (('^' | '**') integer)?
atom    := number | variable | '(' sum ')'
"""

import re
from collections.abc import Mapping
from fractions import Fraction

from omloc.model.errors import InputError, naming, quoted
from omloc.model.expressions.expression import Expression
from omloc.model.numbers import DECIMAL

MOST_CHARACTERS = 20_000
MOST_NESTING = 32
MOST_DEGREE = 16
_LARGEST = 10**200
_MOST_COEFFICIENT_BITS = 4000
_MOST_DIGITS = 4000
_USUAL_NAMES = {"x": "x1", "y": "x2", "z": "x3"}

_TOKEN = re.compile(rf"{DECIMAL}|[A-Za-z_][A-Za-z_0-9]*|\*\*|\S")
_NUMBER = re.compile(DECIMAL)
_JOINED = re.compile(r"[xXuU][0-9]+")
_RELATION = re.compile(r"(>=|<=|==)")


def coordinate_names(dimension: int) -> dict[str, int]:
    return {f"x{j + 1}": j for j in range(dimension)}


def parse_rational(text: str, variables: Mapping[str, int], what: str = "function") -> Expression:
    """`variables` maps each allowed name to its index."""
    with naming(f"{what} {quoted(text)}"):
        return _Parser(text, variables).whole()


def parse_polynomial(text: str, variables: Mapping[str, int], what: str) -> Expression:
    return _polynomial(parse_rational(text, variables, what), f"{what} {quoted(text)}")


def parse_relation(text: str, variables: Mapping[str, int]) -> tuple[Expression, bool]:
    """(g, is_equality) for the constraint g >= 0 or g == 0."""
    label = f"constraint {quoted(text)}"
    with naming(label):
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"longer than {MOST_CHARACTERS} characters")
        parts = _RELATION.split(text)
        if len(parts) != 3:
            raise InputError("needs exactly one of >=, <= and ==")
        left, right = (_Parser(side, variables).whole() for side in parts[::2])
    difference = _polynomial(left - right, label)
    return -difference if parts[1] == "<=" else difference, parts[1] == "=="


def _polynomial(function: Expression, label: str) -> Expression:
    if function.divisors:
        raise InputError(f"{label}: must be a polynomial, but divides by {quoted(function.divisors[0].text)}")
    return function


class _Parser:
    def __init__(self, text: str, variables: Mapping[str, int]) -> None:
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"longer than {MOST_CHARACTERS} characters")
        self._text, self._variables = text, variables
        self._tokens = list(_TOKEN.finditer(text))
        if any(len(token[0]) > _MOST_DIGITS for token in self._tokens):
            raise InputError(f"a number or name is longer than {_MOST_DIGITS} characters")
        self._next = self._depth = 0

    def whole(self) -> Expression:
        value = self._sum()
        if self._peek():
            raise self._unexpected("an operator (+ - * / ^)")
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

    def _sum(self) -> Expression:
        parts = [self._product()]
        while sign := self._take("+", "-"):
            parts.append(self._product() if sign == "+" else -self._product())
        return _within_limits(Expression.total(parts))

    def _product(self) -> Expression:
        value = self._signed()
        while operator := self._take("*", "/"):
            first = self._next
            factor = self._signed()
            value = _within_limits(
                value * (factor if operator == "*" else _inverse(factor, self._since(first)))
            )
        return value

    def _signed(self) -> Expression:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        first = self._next
        value = self._atom()
        written = self._since(first)
        if self._take("^", "**"):
            exponent = self._exponent()
            value = _within_limits(value ** abs(exponent))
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

    def _atom(self) -> Expression:
        token = self._take()
        if token == "(":
            self._depth += 1
            if self._depth > MOST_NESTING:
                raise InputError(f"brackets are nested deeper than {MOST_NESTING}")
            value = self._sum()
            if not self._take(")"):
                raise self._unexpected("')'")
            self._depth -= 1
            return value
        if _NUMBER.fullmatch(token):
            return _within_limits(Expression(Fraction(token)))
        if token.lower() in self._variables:
            return Expression.of(self._variables[token.lower()])
        if token.isidentifier():
            raise InputError(self._unknown(token))
        raise InputError(f"expected a number, a variable or '(' at {quoted(token) if token else 'the end'}")

    def _unexpected(self, wanted: str) -> InputError:
        token, before = self._peek(), self._tokens[self._next - 1][0]
        if token == "(" or token.isidentifier() or (before == ")" and _NUMBER.fullmatch(token)):
            if not token.isidentifier() or token.lower() in self._variables:
                return InputError(f"expected an operator: * is missing, as in {quoted(f'{before}*{token}')}")
            return InputError(f"* is missing after {quoted(before)}, and {self._unknown(token)}")
        return InputError(f"expected {wanted} before {quoted(token) if token else 'the end'}")

    def _unknown(self, name: str) -> str:
        names = list(self._variables)
        if (meant := _USUAL_NAMES.get(name.lower())) in self._variables:
            return f"unknown name {quoted(name)}; write {meant}: x, y and z are x1, x2 and x3 here"
        if len(parts := _JOINED.findall(name)) > 1 and "".join(parts) == name:
            return f"unknown name {quoted(name)}; * is missing, as in {quoted('*'.join(parts))}"
        shown = names if len(names) <= 8 else [*names[:4], "...", names[-1]]
        return f"unknown name {quoted(name)}; the variables are {', '.join(shown)}"


def _inverse(value: Expression, text: str) -> Expression:
    try:
        return _within_limits(value.inverse(text))
    except ZeroDivisionError:
        raise InputError("division by zero") from None


def _within_limits(value: Expression) -> Expression:
    if value.degree > MOST_DEGREE:
        raise InputError(f"its degree is above the limit of {MOST_DEGREE}")
    for number in (value.offset, *(coefficient for _, coefficient in value.terms)):
        if abs(number) > _LARGEST or number.denominator.bit_length() > _MOST_COEFFICIENT_BITS:
            raise InputError("a coefficient is too large or too small")
    return value
