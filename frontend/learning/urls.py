from django.urls import path

from frontend.learning import faults, proposals, reliability

app_name = "learning"
urlpatterns = [
    path("reliability/", reliability.report, name="reliability"),
    path("reliability/outages.csv", reliability.outages_csv, name="outages_csv"),
    path("reliability/errors.csv", reliability.errors_csv, name="errors_csv"),
    path("lines/<int:pk>/", proposals.proposals, name="proposals"),
    path("lines/<int:pk>/faults/", faults.faults, name="faults"),
    path("lines/<int:pk>/learn/", proposals.learn, name="learn"),
    path("lines/<int:pk>/proposals/<int:proposal_id>/", proposals.proposals, name="proposal"),
    path("proposals/<int:pk>/accept/", proposals.accept, name="accept"),
    path("proposals/<int:pk>/decline/", proposals.decline, name="decline"),
]
