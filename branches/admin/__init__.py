from branches.admin import network  # noqa: F401
