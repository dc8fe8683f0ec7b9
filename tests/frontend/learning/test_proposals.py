from dataclasses import replace

from django.urls import reverse

from faultspan.grid.services import save_line
from faultspan.learning.models import Proposal
from frontend.learning.report import comparisons
from tests.faultspan.learning.faults import confirm_faults, misfiled_line


def test_an_engineer_learns_reads_and_accepts(engineer_client, viewer_client, run_jobs):
    line = misfiled_line()
    confirm_faults(line)
    page = reverse("learning:proposals", args=[line.pk])
    assert "Nothing learnt yet" in engineer_client.get(page).text
    asked = engineer_client.post(reverse("learning:learn", args=[line.pk]), follow=True)
    assert "This page updates itself" in asked.text
    run_jobs()

    shown = engineer_client.get(page)
    x0 = next(row for row in shown.context["estimates"] if row["name"] == "X0")
    assert (x0["given"], x0["learnt"][:3], x0["informed"]) == ("1.638", "1.3", True)
    assert "Accept as a new revision" in shown.text
    assert "Accept as a new revision" not in viewer_client.get(page).text

    accept = reverse("learning:accept", args=[Proposal.objects.get().pk])
    assert viewer_client.post(accept).status_code == 403
    assert "saved as revision 2" in engineer_client.post(accept, follow=True).text
    assert "not awaiting a decision" in engineer_client.post(accept, follow=True).text


def test_a_stale_proposal_can_only_be_declined(engineer_client, run_jobs):
    line = misfiled_line()
    confirm_faults(line, 1)
    engineer_client.post(reverse("learning:learn", args=[line.pk]))
    run_jobs()
    save_line(replace(line.to_physics(), nominal_kv=220), None)
    shown = engineer_client.get(reverse("learning:proposals", args=[line.pk])).text
    assert "cannot be accepted" in shown
    assert "Accept as a new revision" not in shown

    decline = reverse("learning:decline", args=[Proposal.objects.get().pk])
    after = engineer_client.post(decline, {"note": "<b>Old</b>"}, follow=True).text
    assert "Declined by engineer" in after
    assert "&lt;b&gt;Old" in after


def test_a_proposal_that_locates_worse_says_so():
    checks = [
        {"terminals": ["A"], "before_km": 1.0, "after_km": 2.0},
        {"terminals": ["B"], "before_km": None, "after_km": 0.0},
        {"terminals": ["A", "B"], "before_km": 0.02, "after_km": 0.04},
    ]
    one_end, all_ends = comparisons({"checks": checks})
    assert (one_end.count, one_end.is_worse, all_ends.is_worse) == (1, True, False)
