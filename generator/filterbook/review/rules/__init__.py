"""One module for each kind of rule, with the model of its own keys."""

from filterbook.review.rules import aliasing, arithmetic, curves, properties, step
from filterbook.review.rules.base import Rule

RULES: tuple[type[Rule], ...] = (
    properties.Properties,
    curves.CurveLimits,
    aliasing.Aliasing,
    step.StepLimits,
    arithmetic.ArithmeticLimits,
)
