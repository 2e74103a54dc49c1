from .route_table import read_route as read_route
from .route_table import route_instance as route_instance
