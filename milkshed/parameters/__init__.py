"""What users may set: the declarations, the values of one run, and scenario files."""

from milkshed.parameters.levers import Lever
from milkshed.parameters.parameter import Parameter, number_or_text

__all__ = ["Lever", "Parameter", "number_or_text"]
