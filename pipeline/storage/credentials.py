"""What of a URL may be shown and stored: that which says what it is, and not who may read it."""

import re
from urllib.parse import unquote

from pipeline.storage.locations import MEMBER, split_query

# A secret key may hold a slash, so all up to the @ goes, unless the colon starts a port or ::.
_USER_INFO = re.compile(r"(\w*)://([^/?\s]*@|[^/@?\s:\[]*:(?!\d*[/?]|:)[^@\s]*@)")
# In abfs://container@account.dfs.core.windows.net/, what looks like a user is the container.
_AZURE = ("abfs", "abfss", "az", "wasb", "wasbs")
# Off the web a ? may be part of a name or a pattern, and begins a query only before name=value.
_QUERY = re.compile(r"(https?://[^\s?]*|://[^\s?]*(?=\?[\w-]+=[^/\s]))\?([^\s'\"]*)")

_SECRET_NAME = re.compile(
    r"sig|token|secret|key|pass|pwd|auth|cred|session|jwt|hmac|ticket|cookie|nonce|policy|expire"
    r"|accessid|^(x-(amz|goog|oss)-|(code|sas|sid|pw|otp|user(name)?|login)$)",
    re.IGNORECASE,
)
# The rest of an Azure signature, which changes whenever it is renewed.
_BESIDE_SIG = re.compile(r"s[a-z]{1,4}")
_IDENTIFYING_NAME = re.compile(r".*id|file(name)?|name|path|ref|rev(ision)?|version|commit", re.I)
_LOOKS_RANDOM = re.compile(r"[A-Za-z0-9+/=_-]{16,}")


def without_credentials(text: str) -> str:
    """A URL, or a message that quotes URLs, without users, passwords, signatures and tokens."""
    return _QUERY.sub(_with_public_query, _USER_INFO.sub(_without_user, text))


def public_path(url: str) -> str:
    """What a file is named after. An archive counts as the folder of its member."""
    if member := MEMBER.fullmatch(url):
        return f"{public_path(member['archive'])}/{member['name']}"
    return split_query(without_credentials(url))[0]


def public_query(url: str) -> str:
    """The parameters that say which file a web server is to give."""
    return split_query(without_credentials(url))[1]


def _without_user(match: re.Match[str]) -> str:
    scheme, user = match.groups()
    return match[0] if scheme in _AZURE and ":" not in user else f"{scheme}://"


def _with_public_query(match: re.Match[str]) -> str:
    parameters = match[2].split("&")
    has_sig = any(parameter.startswith("sig=") for parameter in parameters)
    public = "&".join(each for each in parameters if not _is_secret(each, has_sig))
    return f"{match[1]}?{public}" if public else match[1]


def _is_secret(parameter: str, has_sig: bool) -> bool:
    """By its name, or else by its look: a token under an unknown name must not be stored."""
    name, has_value, value = unquote(parameter).partition("=")
    if _SECRET_NAME.search(name) or (has_sig and _BESIDE_SIG.fullmatch(name)):
        return True
    if re.search(r"[?;@]", value):  # it may hold another URL's credentials, or more parameters
        return True
    if has_value and _IDENTIFYING_NAME.fullmatch(name):
        return False
    return _LOOKS_RANDOM.search(unquote(parameter) if len(name) >= 16 else value) is not None
