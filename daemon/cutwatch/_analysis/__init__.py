"""The analyses by name: a question in JSON goes in, and its answer in JSON comes out.

The command line and HTTP both ask here, so a file and a live network get the same answers.
"""

from .availability import Availability
from .exposure import Exposure
from .load import Load
from .paths import Paths
from .plan import Plan

POSTED = (Paths, Plan, Load, Exposure, Availability)
"""Each of these is worked out when it is posted to its route."""
