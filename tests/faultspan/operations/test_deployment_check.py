import subprocess
import sys
from pathlib import Path

import pytest

from tests.server import Installation

MANAGE = Path(__file__).parents[3] / "manage.py"


@pytest.mark.process
def test_djangos_deployment_check_finds_nothing_in_production(tmp_path):
    site = Installation(
        tmp_path,
        BASE_URL="https://faults.invalid",
        TRUSTED_PROXY="*",
        LOG_FORMAT="json",
        OIDC_ISSUER="https://login.invalid",
        OIDC_CLIENT_ID="faultspan",
        OIDC_CLIENT_SECRET="secret",
    )

    done = subprocess.run(
        [sys.executable, MANAGE, "check", "--deploy"], env=site.env, capture_output=True, text=True
    )

    assert done.stdout == "System check identified no issues (0 silenced).\n", done.stderr
