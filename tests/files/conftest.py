import pytest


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
