from branches.admin import changes, figures, network, profiles, tokens, uploads, users  # noqa: F401
