"""The gate in front of the whole server: pages, their socket, downloads, uploads and static files alike."""

import re
from urllib.parse import quote, urlencode, urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from dashboard import access
from dashboard.workshop.expert_routes import EXPERT_APP, notice

_HEALTH_PATH = "/_stcore/health"
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
_COOKIE_SECONDS = 7 * 24 * 3600


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._planner = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        target = self._planner if scope["type"] == "lifespan" else self._target(HTTPConnection(scope))
        await target(scope, receive, send)

    def _target(self, request: HTTPConnection) -> ASGIApp:
        rules, path = access.current(), request.scope["path"]
        is_http = request.scope["type"] == "http"
        if is_http and path == _HEALTH_PATH:
            return self._planner
        if rules.secret is None and not _from_this_computer(request):
            advice = "To reach it from elsewhere or through a proxy, start it with rpas-planner --workshop."
            return _refusal(request, "The planner answers this computer only", advice)
        # Experts get an application of their own, so no request of theirs can fall through to the planner.
        if is_http and re.match(rf"{access.EXPERT_PATH}(/|$)", path):
            return EXPERT_APP
        if is_http and rules.is_secret(request.query_params.get(access.SECRET_PARAMETER)):
            return _welcome(request, rules)
        may_enter = rules.secret is None or rules.is_secret(request.cookies.get(rules.cookie_name))
        if may_enter and _from_own_page(request, rules):
            return self._planner
        if not may_enter and rules.cookie_name in request.cookies:
            advice = (
                "The planner has been restarted, and each start has a new secret link. "
                "Open the one that is printed in its terminal. The experts' links stay the same."
            )
            return _refusal(request, "Open the new facilitator's link", advice)
        advice = (
            "Experts: open the link or QR code that the facilitator gave you. "
            "Facilitator: open the secret link that was printed when the planner last started."
        )
        return _refusal(request, "This page needs the facilitator's link", advice)


def _from_this_computer(request: HTTPConnection) -> bool:
    """A proxy also connects from loopback, and so does a web page whose name was pointed at it."""
    try:
        named_host = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
    except ValueError:
        return False
    return (
        request.client is not None
        and access.is_loopback(request.client.host)
        and access.is_loopback(named_host)
        and not any(name in request.headers for name in _PROXY_HEADERS)
    )


def _from_own_page(request: HTTPConnection, rules: access.Access) -> bool:
    """A page served from another port of this host would get the cookie sent along with its requests."""
    origin = request.headers.get("origin")
    return origin in (None, rules.address) or str(origin).partition("://")[2] == request.headers.get("host")


def _welcome(request: HTTPConnection, rules: access.Access) -> Response:
    """Move the secret into a cookie, out of the address bar that a projector would show."""
    others = [item for item in request.query_params.multi_items() if item[0] != access.SECRET_PARAMETER]
    # A single leading slash keeps the redirect on this server.
    target = "/" + quote(request.scope["path"].lstrip("/")) + (f"?{urlencode(others)}" if others else "")
    response = RedirectResponse(target, 303, {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"})
    over_tls = rules.address.startswith("https:") or request.headers.get("x-forwarded-proto") == "https"
    response.set_cookie(
        rules.cookie_name, str(rules.secret), _COOKIE_SECONDS, secure=over_tls, httponly=True, samesite="lax"
    )
    return response


def _refusal(request: HTTPConnection, title: str, advice: str) -> ASGIApp:
    return notice(title, advice, 403) if request.scope["type"] == "http" else WebSocketClose(1008)
