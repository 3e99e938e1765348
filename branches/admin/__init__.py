from branches.admin import changes, network, tokens, users  # noqa: F401
