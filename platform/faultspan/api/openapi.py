"""What the OpenAPI document needs beyond what drf-spectacular reads from the views."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

from faultspan.accounts.roles import CAPABILITIES
from faultspan.api.components import Schema, dataclass_components, reference
from faultspan.api.errors import ERRORS, ErrorSerializer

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

    def get_description(self) -> str:
        view: Any = self.view
        capability = view.capabilities[view.action]
        roles = ", ".join(role for role, granted in CAPABILITIES.items() if capability in granted)
        details = super().get_description().partition("\n")[2]
        return f"{details}\n\nRoles: {roles}.".strip()

    def get_operation(self, *args: Any, **kwargs: Any) -> Schema | None:
        if operation := super().get_operation(*args, **kwargs):
            error = self.resolve_serializer(ErrorSerializer, "response").ref
            for status in READ_ERRORS if self.method == "GET" else WRITE_ERRORS:
                operation["responses"][str(status)] = {
                    "description": ERRORS[status][1],
                    "content": {"application/json": {"schema": error}},
                }
        return operation


def add_shared_components(result: Schema, **_: Any) -> Schema:
    """Add the schemas that no serializer defines."""
    schemas = result["components"]["schemas"]
    for name, schema in dataclass_components().items():
        if schemas.setdefault(name, schema) is not schema:
            raise ValueError(f"two schemas are named {name}")
    schemas["Line"] = {"allOf": [reference("LineFile"), schemas["Line"]]}
    return result
