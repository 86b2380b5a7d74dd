"""A Busbar plugin that uses only Python's standard library."""

import base64
import hashlib
import hmac
import json
import os
import time
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

CREDIT_LINE = 50_000
KEY = base64.b64decode(os.environ["BUSBAR_SIGNING_SECRET"][len("whsec_") :])


def check_deal(deal, context):
    if deal["amount"] > CREDIT_LINE:
        return {"data": {"objection": f"{deal['dealId']} is beyond the credit line"}}
    return {"data": {}}


def report_deal(event, context):
    if "BUSBAR_URL" not in os.environ:  # The kernel runs with --http off.
        return {}
    payload = {"channel": "finance", "text": f"Deal {event['payload']['dealId']} has its credit"}
    request = urllib.request.Request(
        f"{os.environ['BUSBAR_URL']}/api/workspaces/{event['tenantId']}/events/publish",
        json.dumps({"eventKey": "platform.notification", "payload": payload}).encode(),
        {
            "Authorization": f"Bearer {os.environ['BUSBAR_TOKEN']}",
            "Content-Type": "application/json",
            "Idempotency-Key": event["id"],  # An event can arrive twice.
            "X-Request-Id": context["requestId"],
            "traceparent": context["traceparent"],
        },
    )
    urllib.request.urlopen(request, timeout=10).close()
    return {}


ROUTES = {"/capabilities/deal.check": check_deal, "/events": report_deal}


def verified_context(path, headers, body):
    """The request's context if the kernel signed it for this path in the last five minutes, or else None."""
    message_id, timestamp = headers.get("webhook-id", ""), headers.get("webhook-timestamp", "")
    digest = hmac.digest(KEY, f"{message_id}.{timestamp}.".encode() + body, hashlib.sha256)
    if not hmac.compare_digest(headers.get("webhook-signature", "").encode(), b"v1," + base64.b64encode(digest)):
        return None
    context = json.loads(base64.urlsafe_b64decode(message_id + "=="))
    if context["path"] != path or abs(time.time() - int(timestamp)) > 300:
        return None
    return {**context, "traceparent": headers.get("traceparent", "")}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200 if self.path == "/health" else 404, {})

    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        context = verified_context(self.path, self.headers, body)
        if context is None:
            return self.answer(401, {"errorCode": "FORBIDDEN", "message": "The signature is wrong."})
        try:
            result = ROUTES[self.path](json.loads(body), context)
        except Exception as error:  # For an event, any status but 2xx means a retry.
            return self.answer(500, {"errorCode": "INTERNAL", "message": repr(error)})
        self.answer(200, result)

    def answer(self, status, value):
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_request(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 128  # The default of 5 is less than a subscription's concurrency.


Server(("127.0.0.1", int(os.environ["PORT"])), Handler).serve_forever()
