"""A test client that speaks JSON, and holds each answer to the OpenAPI document."""

import json
from functools import cache

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from jsonschema import Draft202012Validator

from faultspan.api.browser import document

ROOT = "/api/v1/"


@cache
def operations():
    """Return each operation by its method and its path's segments, None where one varies."""
    return {
        (method.upper(), tuple(None if "{" in part else part for part in path.split("/"))): spec
        for path, methods in json.loads(json.dumps(document()))["paths"].items()
        for method, spec in methods.items()
    }


def assert_documented(response):
    method, path = response.wsgi_request.method, response.wsgi_request.path
    segments = tuple(None if any(map(str.isdigit, p)) and p != "v1" else p for p in path.split("/"))
    if not (operation := operations().get((method, segments))) or response.status_code >= 500:
        return
    content = operation["responses"][str(response.status_code)].get("content")
    if content and not response.streaming:
        assert_fits(response.json(), content[response["Content-Type"]]["schema"])


def assert_fits(data, schema):
    Draft202012Validator({**schema, "components": document()["components"]}).validate(data)


class JsonClient(Client):
    def request(self, **request):
        response = super().request(**request)
        assert_documented(response)
        return response

    def send(self, method, route, body=None, expect=200):
        url = route if route.startswith("http") else ROOT + route
        text = "" if body is None else json.dumps(body)
        response = self.generic(method, url, text, "application/json")
        assert response.status_code == expect, response.content
        return response.json() if response.content else None

    def read(self, route, expect=200):
        return self.send("GET", route, expect=expect)

    def ids(self, route):
        return [row["id"] for row in self.read(route)["results"]]

    def upload(self, files, **fields):
        parts = [SimpleUploadedFile(name, data) for name, data in files.items()]
        return self.post(f"{ROOT}files/", {"file": parts, **fields})
