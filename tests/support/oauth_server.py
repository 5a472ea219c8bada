"""A stand-in OAuth 2 service on loopback: PKCE, the device flow, rotation, revocation and introspection."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode

CLIENT_ID = "mailsort-tests"


class OAuthServer:
    def __init__(self, user="me@example.org"):
        self.user = user
        self.client_secret = None
        self.lifetime = 3600
        self.rotates = False
        self.consents = True
        self.device_answers = ["authorization_pending"]
        self.outage = None
        """A status and a body to answer everything with."""
        self.requests = []
        self.refresh_tokens = set()
        self.access_tokens = {}
        self._codes = {}
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.service = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._http.shutdown()
        self._http.server_close()

    def table(self, provider):
        """An account's oauth table with every endpoint here."""
        urls = {f"{name}_url": f"{self.url}/{name}" for name in ("authorize", "token", "device", "revoke")}
        return {"provider": provider, "client_id": CLIENT_ID, **urls}

    def new_refresh_token(self):
        # Too long for one Windows credential, as Microsoft's can be.
        token = "refresh-" + secrets.token_hex(800)
        self.refresh_tokens.add(token)
        return token

    def authorize(self, form):
        reply = {"error": "access_denied"}
        if self.consents and form["code_challenge_method"] == "S256":
            reply = {"code": secrets.token_hex(8)}
            self._codes[reply["code"]] = (form["code_challenge"], form["redirect_uri"])
        return 302, f"{form['redirect_uri']}?{urlencode({**reply, 'state': form['state']})}"

    def device(self, form):
        codes = {"device_code": "device-code", "user_code": "WDJB-MJHT"}
        return 200, {**codes, "verification_uri": f"{self.url}/enter", "expires_in": 60, "interval": 0}

    def token(self, form):
        if (form.get("client_id"), form.get("client_secret")) != (CLIENT_ID, self.client_secret):
            return 401, {"error": "invalid_client"}
        if error := self._fault_in(form):
            return 400, {"error": error}
        access = "access-" + secrets.token_hex(16)
        self.access_tokens[access] = time.time() + self.lifetime
        reply = {"access_token": access, "token_type": "Bearer", "expires_in": self.lifetime}
        if form["grant_type"] != "refresh_token" or self.rotates:
            self.refresh_tokens.discard(form.get("refresh_token"))
            reply["refresh_token"] = self.new_refresh_token()
        return 200, reply

    def _fault_in(self, form):
        if form["grant_type"] == "refresh_token":
            return None if form["refresh_token"] in self.refresh_tokens else "invalid_grant"
        if form["grant_type"] == "authorization_code":
            digest = hashlib.sha256(form["code_verifier"].encode()).digest()
            proof = (base64.urlsafe_b64encode(digest).rstrip(b"=").decode(), form["redirect_uri"])
            return None if self._codes.pop(form["code"], None) == proof else "invalid_grant"
        if form["device_code"] != "device-code":
            return "invalid_grant"
        return self.device_answers.pop(0) if self.device_answers else None

    def revoke(self, form):
        if form["token"] not in self.refresh_tokens:
            return 400, {"error": "invalid_token"}
        self.refresh_tokens.remove(form["token"])
        return 200, {}

    def introspect(self, form):
        active = self.access_tokens.get(form["token"], 0) > time.time()
        return 200, {"active": "true" if active else "false", "email": self.user}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(*self.path.split("?", 1))

    def do_POST(self):
        self._answer(self.path, self.rfile.read(int(self.headers["Content-Length"])).decode())

    def _answer(self, path, query):
        service, name, form = self.server.service, path.strip("/"), dict(parse_qsl(query))
        service.requests.append((name, form))
        status, reply = service.outage or getattr(service, name)(form)
        body = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
        self.send_response(status)
        if 300 <= status < 400:
            self.send_header("Location", reply)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
