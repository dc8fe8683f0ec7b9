from django.urls import path

from frontend.dispatch import crews, orders, panel, quick, tidy

app_name = "dispatch"
urlpatterns = [
    path("orders/", orders.index, name="index"),
    path("orders/<int:pk>/", orders.detail, name="order"),
    path("orders/<int:pk>/act/", orders.act, name="order_act"),
    path("orders/<int:pk>/reassign/", orders.reassign, name="reassign"),
    path("orders/<int:pk>/link/", orders.link, name="link"),
    path("photos/<int:pk>/", orders.photo, name="photo"),
    path("faults/<int:pk>/", panel.panel, name="panel"),
    path("faults/<int:pk>/send/", panel.send, name="send"),
    path("faults/<int:pk>/act/", panel.act, name="fault_act"),
    path("faults/old/", tidy.tidy, name="tidy"),
    path("crews/", crews.index, name="crews"),
    path("crews/new/", crews.edit, name="crew_new"),
    path("crews/<int:pk>/", crews.edit, name="crew"),
    path("relay-distance/", quick.quick, name="quick"),
]
