from branches.admin import changes, network, users  # noqa: F401
