from django.urls import path

from frontend.home import search, selected, views

app_name = "home"
urlpatterns = [
    path("", views.index, name="index"),
    path("map/faults/", views.poll, name="faults"),
    path("map/faults/acknowledge/", views.acknowledge, name="acknowledge"),
    path("map/faults/close/", views.close, name="close"),
    path("map/faults/<int:pk>/", selected.fault, name="fault"),
    path("map/lines/<int:pk>/", selected.line, name="line"),
    path("map/lines/<int:pk>/act/", selected.act_on_line, name="line_act"),
    path("lines/<int:pk>/outages/", selected.outage_history, name="outages"),
    path("search/", search.search, name="search"),
]
