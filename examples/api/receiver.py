"""Receive faultspan's webhooks: check each signature, and act on each message once.

    WEBHOOK_SECRET=whsec_... python receiver.py

Needs ``pip install standardwebhooks``. Add http://127.0.0.1:9000/ as an endpoint, and 127.0.0.1
to the allow-list.
"""

import os
from http.server import BaseHTTPRequestHandler, HTTPServer

from standardwebhooks import Webhook, WebhookVerificationError

# A message can come twice. A real receiver keeps these ids in its database.
seen = set()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            message = Webhook(os.environ["WEBHOOK_SECRET"]).verify(body, dict(self.headers))
        except WebhookVerificationError:
            self.send_error(401)
            return
        if self.headers["webhook-id"] not in seen:
            act_on(message)
            seen.add(self.headers["webhook-id"])
        self.send_response(204)
        self.end_headers()


def act_on(message):
    event = message["data"].get("event")
    print(message["type"], f"{event['line_name']}: {event['summary']}" if event else "")


if __name__ == "__main__":
    HTTPServer(("127.0.0.1", 9000), Handler).serve_forever()
