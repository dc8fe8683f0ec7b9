"""A page with a figure and a live map, as the URL configuration of the browser tests."""

from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import include, path
from PIL import Image

from faultspan.accounts.access import public
from frontend.figures import plain
from frontend.maps import Map, Place
from tests.factories import make_result, physics_line

HOSTILE = "</script><a href='//elsewhere.example'>%{y} &amp; <b>x</b></a>"
PAGE = """{% extends "base.html" %}{% load plots %}{% block content %}
{% figure figure "first" link="both" %}{% figure figure "second" link="both" %}
{% map route "map" %}<button hx-get="/layer/" hx-target="#live">Update</button><div id="live"></div>
{% endblock %}"""


@public
def page(request):
    line, route = physics_line(), Map()
    route.add_line(line)
    route.add_result(line, make_result(line).to_dict(), label=HOSTILE)
    trace = {"x": [0, 10], "y": [0, 1], "name": plain(HOSTILE), "showlegend": True}
    context = {"figure": {"data": [trace], "layout": {}}, "route": route}
    return HttpResponse(Template(PAGE).render(RequestContext(request, context)))


@public
def layer(request):
    crews = Map()
    crews.add_pin(Place(46.002, 7.53, "Crew North"), kind="crew")
    crews.add_path([(46.002, 7.53), (46.0, 7.525)], width=1)
    source = Template('{% load plots %}{% map_layer crews "map" %}')
    return HttpResponse(source.render(RequestContext(request, {"crews": crews})))


@public
def tile(request, name):
    response = HttpResponse(content_type="image/png")
    Image.new("RGB", (256, 256), "beige").save(response, "PNG")
    return response


urlpatterns = [
    path("page/", page),
    path("layer/", layer),
    path("tiles/<path:name>", tile),
    path("", include("frontend.urls")),
]
