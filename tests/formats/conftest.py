import pytest

import degnet


@pytest.fixture
def put(tmp_path):
    """Store text or bytes under a name, and return the path."""

    def store(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return store


@pytest.fixture
def read(put):
    return lambda name, content, **options: degnet.read(put(name, content), **options)


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def message(name, content, **options):
        with pytest.raises(degnet.InputError) as caught:
            read(name, content, **options)
        return str(caught.value)

    return message
