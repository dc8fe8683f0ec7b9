"""What the OpenAPI document needs beyond what drf-spectacular reads from the views."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

from faultspan.accounts.roles import CAPABILITIES
from faultspan.api.components import Schema, dataclass_components, reference
from faultspan.api.errors import ERRORS, ErrorSerializer
from faultspan.integrations.webhooks.models import Topic

READ_ERRORS = (400, 401, 403, 404, 409, 429)
WRITE_ERRORS = (*READ_ERRORS, 413, 415, 422, 507)


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "faultspan.api.access.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> Schema:
        return {"type": "http", "scheme": "bearer"}


class OperationSchema(AutoSchema):
    """Gives each operation its summary, its roles and its errors."""

    def get_summary(self) -> str:
        return super().get_description().partition("\n")[0].removesuffix(".")

    def get_description(self) -> str:  # type: ignore[override]
        view: Any = self.view
        capability = view.capabilities[view.action]
        roles = ", ".join(role for role, granted in CAPABILITIES.items() if capability in granted)
        details = super().get_description().partition("\n")[2]
        return f"{details}\n\nRoles: {roles}.".strip()

    def get_operation(self, *args: Any, **kwargs: Any) -> Schema | None:
        if operation := super().get_operation(*args, **kwargs):
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "path" and parameter["name"] == "id":
                    parameter["schema"] = {"type": "integer", "format": "int64", "minimum": 1}
            error = self.resolve_serializer(ErrorSerializer, "response").ref
            for status in READ_ERRORS if self.method == "GET" else WRITE_ERRORS:
                operation["responses"][str(status)] = {
                    "description": ERRORS[status][1],
                    "content": {"application/json": {"schema": error}},
                }
        return operation


def add_shared_components(result: Schema, **_: Any) -> Schema:
    """Add the schemas that no serializer defines, and the webhooks."""
    schemas = result["components"]["schemas"]
    for name, schema in dataclass_components().items():
        if schemas.setdefault(name, schema) is not schema:
            raise ValueError(f"two schemas are named {name}")
    schemas["Line"] = {"allOf": [reference("LineFile"), schemas["Line"]]}
    result["webhooks"] = {topic.value: _webhook(topic) for topic in Topic}
    return result


def _webhook(topic: Topic) -> Schema:
    data: Schema = {}
    if topic.startswith("line."):
        data["line_state"] = reference("LineState")
    if topic.startswith(("event.", "order.")):
        data["event"] = reference("Event")
    if topic.startswith("health."):
        data["problem"] = reference("Problem")
    if topic == Topic.SPLIT:
        data["new_event"] = reference("Event")
    if topic.startswith("order."):
        data["order"] = reference("Order")
    if topic == Topic.REVISED:
        data["moved"] = {"type": "boolean"}
    message = {
        "type": {"const": topic.value},
        "timestamp": {"type": "string", "format": "date-time"},
        "data": {"type": "object", "properties": data, "required": list(data)},
    }
    schema = {"type": "object", "properties": message, "required": list(message)}
    return {
        "post": {
            "summary": topic.label,
            "description": "Signed to the Standard Webhooks specification.",
            "requestBody": {"content": {"application/json": {"schema": schema}}},
            "responses": {"2XX": {"description": "Received. After any other, it is sent again."}},
        }
    }
