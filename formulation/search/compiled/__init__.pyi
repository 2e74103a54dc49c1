from .fuel import leg_tonnes as leg_tonnes
from .fuel import saving_per_hour as saving_per_hour
from .records import ARRIVALS as ARRIVALS
from .records import LOOP_FIELDS as LOOP_FIELDS
from .records import MAX_COMPILED_CALLS as MAX_COMPILED_CALLS
from .records import new_loop_record as new_loop_record
from .records import new_record as new_record
from .records import record_type as record_type
