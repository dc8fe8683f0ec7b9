"""The API's settings. The project's settings import this module, so it imports no models."""

from typing import Any

from faultspan.environment import env

#: For each token; 0 lifts a limit. The first lets a storm's files through one at a time.
API_REQUESTS_PER_MINUTE = env.int("API_REQUESTS_PER_MINUTE", default=12_000)
API_LOCATES_PER_MINUTE = env.int("API_LOCATES_PER_MINUTE", default=120)

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["faultspan.api.access.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["faultspan.api.access.HasCapability"],
    "DEFAULT_THROTTLE_CLASSES": ["faultspan.api.throttling.RequestLimit"],
    "DEFAULT_PAGINATION_CLASS": "faultspan.api.paging.NewestFirst",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PARSER_CLASSES": ["faultspan.api.parsing.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "faultspan.api.parsing.AnyAccept",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "faultspan.api.openapi.OperationSchema",
    "EXCEPTION_HANDLER": "faultspan.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "faultspan API",
    "DESCRIPTION": (
        "Lines, fault records, locations and crews' orders. Make a token under **API tokens** in "
        "the user menu and paste it into **Authorize**. Times are UTC, and lengths kilometres."
    ),
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": ["faultspan.api.openapi.add_shared_components"],
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # The default validator is a service on the internet.
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}
