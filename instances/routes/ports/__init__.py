"""Ports by name, UN/LOCODE and country, and the sea distances between them, from the optional `searoute`."""

from .gazetteer import Port, load_searoute, plain_name
from .lookup import CODE, PortMatch, find_port, match_port
from .sea_lanes import CANALS, sea_route

__all__ = ["CANALS", "CODE", "Port", "PortMatch", "find_port", "load_searoute", "match_port", "plain_name", "sea_route"]
