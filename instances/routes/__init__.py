"""From a planner's table of port calls to an instance, with ports and sea distances looked up."""

from .dialogue import RouteAnswers
from .ports import find_port, plain_name
from .route_table import Route, read_route, route_instance

__all__ = ["Route", "RouteAnswers", "find_port", "plain_name", "read_route", "route_instance"]
