"""Which comparison suits each interface."""

from surveys.chains.outline import PLAINER
from tests.releases.compare import broken_promises, changed_values
from tests.releases.interfaces.signatures import EXISTS, with_traits

INTERFACES = (
    "commands",
    "environment",
    "method-defaults",
    "method-settings",
    "openapi",
    "python",
    "routes",
    "tables",
    "tasks",
)


def breaks(interface, released, today):
    if interface == "method-defaults":
        # Three Ukrainian names of the shipped questionnaire have become plainer, which changes no number.
        return list(changed_values(released, today, interface, excused=PLAINER.__contains__))
    if interface == "python":
        # What was only known to exist may have become a function or gained a constructor.
        today = {path: _as_known(released.get(path, {}), names) for path, names in today.items()}
        released, today = with_traits(released), with_traits(today)
    return list(broken_promises(released, today, interface))


def _as_known(released, today):
    return {name: EXISTS if released.get(name) == EXISTS else shape for name, shape in today.items()}
