import re
import warnings
from contextlib import contextmanager

import pytest

import fragkit as fk


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Write text or bytes to a file whose name says nothing of its format."""
    path = tmp_path_factory.mktemp("files") / "file.dat"

    def saved(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.fixture(
    params=[
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: (text.replace("\n", "\r\r\n") + "\x1a").encode(),
        lambda text: ("\n" + text + "\n\n").encode(),
    ],
    ids=["mark", "utf-16", "old Mac", "DOS", "blank lines"],
)
def resave(request):
    return request.param


@pytest.fixture(scope="session")
def findings():
    """Call a reader, and give its result and the findings of its warnings."""

    def findings(read, *arguments, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", fk.FragkitWarning)
            result = read(*arguments, **options)
        ours = (each.message for each in caught if each.category is fk.FragkitWarning)
        return result, [each.finding for each in ours]

    return findings


@pytest.fixture(scope="session")
def warns():
    """Like `pytest.warns`, for a warning of this code whose message holds the pattern."""

    @contextmanager
    def warns(code, pattern=""):
        with pytest.warns(fk.FragkitWarning) as caught:
            yield
        said = [(getattr(each.message, "code", ""), str(each.message)) for each in caught]
        assert any(each == code and re.search(pattern, text) for each, text in said), said

    return warns


@pytest.fixture(scope="session")
def refuses():
    """Like `pytest.raises`, for an error of this code whose message holds the pattern."""

    @contextmanager
    def refuses(code, pattern=""):
        with pytest.raises(fk.InputError, match=pattern or None) as caught:
            yield caught
        assert caught.value.code == code, str(caught.value)

    return refuses
