"""Says what went wrong with a request, and what to do about it.

No message here quotes a URL or a library's exception, since either may hold the delegation token.
"""

import errno
import os
import re
import socket
import ssl
from collections.abc import Iterator
from http.client import HTTPException, IncompleteRead, RemoteDisconnected

from requests.exceptions import ConnectTimeout, ProxyError
from urllib3.exceptions import NewConnectionError

from pigout_streaming.files.storage import WebHdfs

_ANONYMOUS = "dr.who"
_WRONG_NAME_CODES = (62, 64)
"""OpenSSL's, for a certificate that is trusted but is for another host name or IP address."""


class NoAnswer(ConnectionError):
    """The text is a predicate, to follow the server's name."""

    def __init__(self, what: str, remedy: str | None = None, *, lasting: bool = False, sent: bool = True) -> None:
        super().__init__(what)
        self.remedy = remedy
        self.lasting = lasting
        """Whether asking the same server again is of no use."""
        self.sent = sent
        """Whether the server may have acted on the request."""


class WrongName(NoAnswer):
    pass


class Refusal(OSError):
    """An error that Hadoop sent, with the name of its Java class."""

    def __init__(self, exception: str, message: str) -> None:
        super().__init__(message)
        self.exception = exception

    @property
    def is_standby(self) -> bool:
        # A standby that is shown a token wraps its refusal in a SecurityException.
        return self.exception in ("StandbyException", "ObserverRetryOnActiveException") or (
            self.exception == "SecurityException" and "StandbyException" in str(self)
        )

    @property
    def is_passing(self) -> bool:
        return self.is_standby or self.exception == "RetriableException"

    @property
    def is_safe_mode(self) -> bool:
        return self.exception == "SafeModeException" or "Name node is in safe mode" in str(self)


def not_webhdfs() -> NoAnswer:
    return NoAnswer("answers, but not as WebHDFS does", lasting=True)


def no_answer(error: BaseException) -> NoAnswer:
    causes = list(_causes(error))

    def among(*kinds: type[BaseException]) -> bool:
        return any(isinstance(cause, kinds) for cause in causes)

    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            if cause.verify_code in _WRONG_NAME_CODES:
                remedy = "address it by the name in its certificate"
                return WrongName("has a certificate for another name", remedy, lasting=True, sent=False)
            remedy = "set the site's `ca_file` to the certificate of the authority that signed it"
            what = f"has a certificate that is not trusted ({cause.verify_message})"
            return NoAnswer(what, remedy, lasting=True, sent=False)
        if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLEOFError | ssl.SSLZeroReturnError):
            remedy = "check that this port serves HTTPS, or else use `http://`"
            return NoAnswer(f"does not speak TLS as expected ({cause.reason})", remedy)
    if among(ProxyError):
        remedy = "add it to `no_proxy`, or mend `http_proxy` and `https_proxy`"
        return NoAnswer("cannot be reached through the proxy", remedy, sent=False)
    if among(socket.gaierror, UnicodeError):
        return NoAnswer("has a name that cannot be resolved", sent=False)
    if among(ConnectionRefusedError):
        return NoAnswer("refuses connections", sent=False)
    if among(ConnectTimeout, NewConnectionError):
        return NoAnswer("cannot be reached", sent=False)
    if among(TimeoutError):
        return NoAnswer("does not answer in time")
    if among(HTTPException) and not among(RemoteDisconnected, IncompleteRead):
        return not_webhdfs()
    return NoAnswer("broke the connection")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Requests and urllib3 hand on what they wrap as an argument or as a cause."""
    while error is not None:
        yield error
        wrapped = (argument for argument in error.args if isinstance(argument, BaseException))
        error = error.__cause__ or next(wrapped, None)


def explain(refusal: Refusal, path: str, storage: WebHdfs) -> OSError:
    exception, text = refusal.exception, str(refusal)
    said = text.strip().partition("\n")[0].rstrip(". ")[:400]
    if refusal.is_safe_mode:
        return OSError(
            f"HDFS is in safe mode, so `{path}` cannot be used yet; wait for it to end, "
            "or ask an administrator to run `hdfs dfsadmin -safemode leave`"
        )
    if storage.token_file and (exception in ("InvalidToken", "SecurityException", "Unauthorized")):
        state = "has expired" if "expired" in text else "was not accepted: it has expired, or is another cluster's"
        return PermissionError(f"the delegation token in {storage.token_file} {state}; put a new one in that file")
    if exception == "Unauthorized":
        return PermissionError(
            f"HDFS wants more proof than the user name `{storage.user}`; "
            "put a delegation token in a file, and set the site's `token_file` to it"
        )
    if exception == "ParentNotDirectoryException" or "(is not a directory)" in text:
        return about(errno.ENOTDIR, path)
    if exception in ("AccessControlException", "AuthorizationException", "SecurityException"):
        user = named[1] if (named := re.search(r"\buser=([^,\s]+)", text)) else storage.user
        if storage.token_file and user == _ANONYMOUS:
            return PermissionError(
                f"HDFS denies the user `{user}` access to `{path}`, since a cluster without Kerberos ignores "
                "delegation tokens; remove the site's `token_file`, and set its `user`"
            )
        setting = "token_file" if storage.token_file else "user"
        return PermissionError(
            f"HDFS denies the user `{user}` access to `{path}` ({said}); "
            f"ask its owner for the right, or change the site's `{setting}`"
        )
    if "QuotaExceeded" in exception or "QuotaByStorageType" in exception:
        return OSError(
            f"`{path}` does not fit in its HDFS quota ({said}); "
            "delete some files, or ask an administrator to raise the quota"
        )
    if exception == "FileNotFoundException":
        return about(errno.EISDIR if "Path is not a file" in text else errno.ENOENT, path)
    if exception == "FileAlreadyExistsException":
        return about(errno.EISDIR if "already exists as a directory" in text else errno.EEXIST, path)
    if exception == "InvalidPathException" or re.search("Invalid path name|not a valid DFS filename", text):
        return BadName(f"`{path}` is not a name that HDFS allows; leave out any `:`")
    if re.search("Failed to find datanode|No active nodes contain|could only be (written|replicated) to", text):
        return OSError(f"HDFS has no working datanode for `{path}` ({said}); see `hdfs dfsadmin -report`")
    return OSError(f"HDFS refused a request for `{path}` ({exception}: {said})")


class BadName(OSError):
    pass


def about(code: int, path: str) -> OSError:
    """The error that a local folder gives for the same mistake."""
    return OSError(code, os.strerror(code), path)
