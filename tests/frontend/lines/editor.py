"""Fills in a page's first form as a browser would."""

from html.parser import HTMLParser

from django.urls import reverse


class Editor(HTMLParser):
    """Holds the values of the form on the last page, and posts them with changes."""

    def __init__(self, client, line=None, url=None):
        super().__init__()
        self.client = client
        self.url = url or (
            reverse("lines:edit", args=[line.pk]) if line else reverse("lines:create")
        )
        self._read(client.get(self.url))

    def submit(self, changes=None, **button):
        """``changes`` is keyed by field, without the leading ``line-``."""
        for name, value in (changes or {}).items():
            key = name if name in self.values and name != "name" else f"line-{name}"
            assert key in self.values, f"the form has no field {name}"
            self.values[key] = [value]
        response = self.client.post(self.url, self.values | button)
        if response.status_code == 200:
            self._read(response)
        return response

    def save_anyway(self):
        return self.submit(agreed=self.agreed)

    def _read(self, response):
        self.text, self.values, self.agreed = response.text, {}, None
        self._select = self._textarea = None
        self.feed(self.text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, value = attrs.get("name"), attrs.get("value") or ""
        if tag == "input" and attrs.get("type") == "checkbox":
            self.values[name] = ["on"] if "checked" in attrs else []
        elif tag == "input" and name != "remove":
            self.values.setdefault(name, []).append(value)
        elif tag == "select":
            self._select = name
        elif tag == "option" and ("selected" in attrs or self._select not in self.values):
            self.values[self._select] = [value]
        elif tag == "textarea":
            self._textarea, self.values[name] = name, [""]
        elif name == "agreed":
            self.agreed = value

    def handle_data(self, data):
        if self._textarea:
            self.values[self._textarea] = [data.removeprefix("\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        self._textarea = None
