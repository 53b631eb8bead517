"""One HTTP request to a namenode or a datanode."""

import ipaddress
import os
import re
import ssl
from collections.abc import Iterator
from functools import cached_property
from http.cookiejar import DefaultCookiePolicy
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3
from requests.adapters import HTTPAdapter
from requests.utils import get_environ_proxies
from urllib3.connection import HTTPSConnection

from pigout_streaming.files.storage import WebHdfs
from pigout_streaming.files.webhdfs.failures import NoAnswer, Refusal, no_answer, not_webhdfs

_CONNECT_SECONDS = 4
_CONNECTIONS_KEPT = 32
_SHORT_BODY = 16 << 10


def is_long(body: bytes | Iterator[bytes] | None) -> bool:
    """While it sends a body, urllib3 keeps to the limit for connecting. A long one needs that limit raised."""
    return len(body) > _SHORT_BODY if isinstance(body, bytes) else body is not None


class Transport:
    def __init__(self, storage: WebHdfs) -> None:
        self._storage = storage
        self._session = _Session()
        self._proxies: dict[str, dict[str, str]] = {}

    def identity(self) -> dict[str, str]:
        """The token is read each time, so that a standing agent takes up a new one."""
        if (file := self._storage.token_file) is None:
            return {"user.name": self._storage.user}
        try:
            with open(file, "rb") as stream:
                token = stream.read(1 << 16).strip()
        except OSError as error:
            raise OSError(f"cannot read {file} ({error.strerror}); check the site's `token_file`") from None
        if not re.fullmatch(rb"[\w=-]+", token):
            raise OSError(
                f"{file} does not hold a delegation token; "
                "put in it only the `urlString` that WebHDFS gives for `op=GETDELEGATIONTOKEN`"
            )
        return {"delegation": token.decode()}

    def send(self, method: str, url: str, seconds: float, name: str | None = None, **options: Any) -> requests.Response:
        """Raises NoAnswer or Refusal. `name` is the server's own, if the URL has another.

        `seconds` limits each wait for the server, not the whole exchange.
        """
        verify = self._trusted if url.startswith("https:") else True
        headers = {"Content-Type": "application/octet-stream", "Accept-Encoding": "identity"}
        connect_seconds = seconds if is_long(options.get("data")) else _CONNECT_SECONDS
        try:
            response = self._session.request(
                method,
                url,
                headers=headers | ({"Host": name} if name else {}),
                timeout=(connect_seconds, seconds),
                verify=verify,
                proxies=self._proxies_for(url),
                allow_redirects=False,
                **options,
            )
            if response.ok:
                return response
            with response:
                failure = _failure(response)
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            failure = no_answer(error)
        raise failure

    @cached_property
    def _trusted(self) -> str | bool:
        file = self._storage.ca_file or os.environ.get("REQUESTS_CA_BUNDLE")
        if not file:
            return True
        try:
            if not os.path.isdir(file):
                ssl.create_default_context(cafile=file)
        except OSError as error:
            why = "it holds none in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
            raise OSError(f"cannot read certificates from {file} ({why}); check the site's `ca_file`") from None
        return file

    def _proxies_for(self, url: str) -> dict[str, str]:
        parts = urlsplit(url)
        if parts.netloc not in self._proxies:
            self._proxies[parts.netloc] = {} if _is_loopback(parts.hostname or "") else get_environ_proxies(url)
        return self._proxies[parts.netloc]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _failure(response: requests.Response) -> Refusal | NoAnswer:
    try:
        remote = response.json()["RemoteException"]
        exception, message = str(remote["exception"]), str(remote.get("message") or "")
    except (ValueError, LookupError, TypeError):
        if response.status_code in (401, 403):
            return Refusal("Unauthorized", "expired" if "is expired" in response.text else "")
        if response.status_code >= 500:
            return NoAnswer(f"answers with HTTP status {response.status_code}")
        return not_webhdfs()
    for token in re.findall(r"[?&]delegation=([^&]+)", response.url):
        message = message.replace(token, "...")
    return Refusal(exception, message)


class _Session(requests.Session):
    def __init__(self) -> None:
        super().__init__()
        # Otherwise `.netrc` would add a password to each request.
        self.trust_env = False
        # A cookie would outlast the identity that earned it, and threads cannot share a jar that changes.
        self.cookies.set_policy(DefaultCookiePolicy(allowed_domains=[]))
        for scheme in ("http://", "https://"):
            self.mount(scheme, _Adapter(_CONNECTIONS_KEPT, _CONNECTIONS_KEPT))

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Requests parses a redirect even when it will not follow it, and Hadoop's are not always valid UTF-8."""


class _TlsConnection(HTTPSConnection):
    def request(self, *arguments: Any, **options: Any) -> None:
        """A datanode that refuses a write says why and hangs up. Only after a broken pipe does urllib3 read why."""
        try:
            super().request(*arguments, **options)
        except (ssl.SSLEOFError, ssl.SSLZeroReturnError) as error:
            raise BrokenPipeError from error


class _TlsPool(urllib3.HTTPSConnectionPool):
    ConnectionCls = _TlsConnection


class _Adapter(HTTPAdapter):
    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options)
        self.poolmanager.pool_classes_by_scheme = {"http": urllib3.HTTPConnectionPool, "https": _TlsPool}

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> Any:
        """Checks a certificate against the `Host` header, where there is one."""
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        if host["scheme"] == "https" and (name := request.headers.get("Host")):
            return host, {**pool, "server_hostname": urlsplit(f"//{name}").hostname}
        return host, pool
