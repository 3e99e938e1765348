"""Write this code's interfaces into a folder, a file for each."""

import os

from tests.releases import frozen
from tests.releases.interfaces import commands, project, sentences, signatures


def describe(folder, released=None):
    """Given the folder of a release's interfaces, look up its Python names instead of listing today's."""
    os.environ["SECRET_KEY"] = "synthetic"  # bankquality.wsgi cannot be imported without one
    described = {
        "commands": commands.commands(),
        "environment": project.environment(),
        "method-defaults": project.method_defaults(),
        "method-settings": project.method_settings(),
        "openapi": project.openapi(),
        "routes": project.routes(),
        "tables": project.tables(),
        "tasks": project.tasks(),
    }
    if released:
        described["python"] = signatures.resolved(frozen.read(released / "python.json"))
    else:
        described |= {"python": signatures.public(), "sentences": sentences.storable()}
    for name, description in described.items():
        frozen.write(folder / f"{name}.json", description)
