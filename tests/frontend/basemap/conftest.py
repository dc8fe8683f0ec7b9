from tests.network import fence, receiver, serve  # noqa: F401
