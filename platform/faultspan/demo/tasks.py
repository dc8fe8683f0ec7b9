from datetime import datetime

from django.db import transaction

from faultspan.demo.faults import INCIDENTS
from faultspan.demo.storm import HITS
from faultspan.dispatch import services
from faultspan.dispatch.models import Crew, Order
from faultspan.events.models import Upload
from faultspan.events.receiving import intake, progress
from faultspan.jobs.registry import Queue, Retry, job


@job(queue=Queue.BULK)
def hit_demo_line(after_s: int, at: str) -> None:
    """Send in the records of one of the storm's faults."""
    intake.accept_files(HITS[after_s].files(datetime.fromisoformat(at)).items(), source="demo")


@job(queue=Queue.BULK)
def send_demo_crew(incident_index: int, upload_id: int) -> None:
    """Once a demo fault is located, play the dispatcher's and the crew's part in it."""
    incident, upload = INCIDENTS[incident_index], Upload.objects.get(pk=upload_id)
    if not progress.is_finished(upload):
        raise Retry("the records are still being located", after_s=2)
    event = progress.events_of(upload).filter(status="located", orders=None).first()
    crew = Crew.objects.filter(name=incident.crew).first()
    if event is None or crew is None:
        return
    with transaction.atomic():
        order = services.dispatch(event, crew, by=None, note="A demonstration order.")
        order = services.advance(order, Order.Status.EN_ROUTE, by=None)
        if incident.cause:
            first, second = incident.span
            services.report(
                order, by=None, cause=incident.cause, structure=first, next_structure=second
            )
            services.close(order, by=None)
