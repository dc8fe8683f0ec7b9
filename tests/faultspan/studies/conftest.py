import sys

import pytest

from faultspan.cli import main


@pytest.fixture
def faultspan(monkeypatch, capsys):
    """Run the command; return its exit code and all that it printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["faultspan", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return exit_.value.code, "".join(capsys.readouterr())

    return run
