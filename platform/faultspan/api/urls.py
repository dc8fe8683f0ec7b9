from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from faultspan.api import browser
from faultspan.api.resources.changes import Changes
from faultspan.api.resources.crews import Crews
from faultspan.api.resources.events import Events
from faultspan.api.resources.exports import EventExports
from faultspan.api.resources.files import Files, Uploads
from faultspan.api.resources.findings import Findings
from faultspan.api.resources.health import Health
from faultspan.api.resources.lines import Lines
from faultspan.api.resources.locate import Locate
from faultspan.api.resources.orders import Orders
from faultspan.api.resources.outages import LineStates, Outages
from faultspan.api.resources.strokes import Strokes

router = SimpleRouter()
router.register("lines", Lines, "lines")
router.register("line-states", LineStates, "line-states")
router.register("outages", Outages, "outages")
router.register("files", Files, "files")
router.register("uploads", Uploads, "uploads")
router.register("strokes", Strokes, "strokes")
router.register("events", Events, "events")
router.register("events", EventExports, "exports")
router.register("crews", Crews, "crews")
router.register("orders", Orders, "orders")
router.register("findings", Findings, "findings")
router.register("changes", Changes, "changes")
router.register("health", Health, "health")
router.register("locate", Locate, "locate")

app_name = "api"
urlpatterns = [
    *router.urls,
    path("schema/", browser.schema, name="schema"),
    path("docs/", browser.docs, name="docs"),
    re_path("", browser.not_found, name="not-found"),
]
