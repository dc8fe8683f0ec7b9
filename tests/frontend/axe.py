"""axe-core's verdict on a page."""

from axe_playwright_python.sync_playwright import Axe


def serious_problems(page):
    """Return a line for each element that has a serious or critical problem."""
    return [
        f"{violation['id']}: {node['html'][:200]} {node['failureSummary']}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
