from tests.faultspan.api.conftest import _fresh_rate_limits, api, api_for  # noqa: F401
from tests.faultspan.events.conftest import ends, send  # noqa: F401
