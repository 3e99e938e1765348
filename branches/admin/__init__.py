from branches.admin import attributes, catalogue, changes, mergers, network, tokens, users  # noqa: F401
from branches.admin.uploads import pages, profiles  # noqa: F401
