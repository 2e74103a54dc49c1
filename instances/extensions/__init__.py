"""Extensions as plain data: what a user has added to the model."""

from .quantities import CONSTANT, Quantity, model_quantity
from .records import Choice, Extension, LinearConstraint, check_extensions

__all__ = ["CONSTANT", "Choice", "Extension", "LinearConstraint", "Quantity", "check_extensions", "model_quantity"]
