"""A list of users with their roles and branches."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import Group, User
from django.core.exceptions import ValidationError

from branches.accounts.roles import Role, give_role, give_scope, role_of
from branches.lists.plans import Entry, Plan
from branches.lists.rows import EMAIL_HEADERS, ListedRows, checked_address, checked_text
from branches.models import Branch, Region, Scope
from branches.tables.names import Directory, header_key
from branches.tables.reading import Record
from branches.tables.records import read_records
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from infrastructure.models.bulk import insert

COLUMNS = {
    "username": ("login", "user name", "логін", "ім’я користувача", "обліковий запис", "логин", "имя пользователя"),
    "name": (
        *("full name", "first name", "user", "ПІБ", "ім’я", "повне ім’я", "користувач", "працівник", "ФИО", "имя"),
        *("прізвище, ім’я, по батькові", "прізвище, ім’я та по батькові", "прізвище та ім’я"),
    ),
    "surname": ("last name", "прізвище", "фамилия"),
    "email": EMAIL_HEADERS,
    "role": ("rights", "роль", "права"),
    "branches": (
        *("branch", "branch code", "branch codes", "відділення", "код відділення", "коди відділень", "філія"),
        *("номер відділення", "отделение", "отделения", "код отделения"),
    ),
    "regions": ("region", "регіон", "регіони", "область", "області", "регион", "регионы"),
    "active": ("is active", "активний", "активен"),
}
TITLES = {
    "username": Message("Username"),
    "name": Message("Full name"),
    "email": Message("Email address"),
    "role": Message("Role"),
    "sees": Message("Sees"),
    "active": Message("Active"),
}
_ROLE_NAMES = {
    Role.ADMINISTRATOR: Message("Administrator"),
    Role.ANALYST: Message("Analyst"),
    Role.MANAGER: Message("Manager"),
}


def _spelled(meanings: dict[Any, str]) -> dict[str, Any]:
    return {header_key(word): meaning for meaning, words in meanings.items() for word in words.split(", ")}


_ROLES = _spelled(
    {
        Role.ADMINISTRATOR: "administrator, admin, адміністратор, адмін, администратор",
        Role.ANALYST: "analyst, аналітик, аналитик",
        Role.MANAGER: "manager, branch manager, керівник, керівник відділення, керуючий, менеджер, руководитель",
    }
)
_YES_OR_NO = _spelled({True: "yes, true, 1, так, да", False: "no, false, 0, ні, нет"})
_EVERYTHING = _spelled({True: "all, whole network, усі, всі, уся мережа, вся мережа, все, вся сеть"})


@dataclass(frozen=True)
class Account:
    """A user as stored, or as the list wants them."""

    username: str
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    role: Role | None = None
    active: bool = True
    whole_network: bool = False
    regions: frozenset[Region] = frozenset()
    branches: frozenset[Branch] = frozenset()

    @classmethod
    def of(cls, user: User) -> "Account":
        account = cls(user.username, user.first_name, user.last_name, user.email, role_of(user), user.is_active)
        scope = getattr(user, "scope", None)
        if scope is None or account.role != Role.MANAGER:
            return account
        parts = {"regions": frozenset(scope.regions.all()), "branches": frozenset(scope.branches.all())}
        return replace(account, whole_network=scope.whole_network, **parts)  # type: ignore[arg-type]

    @property
    def details(self) -> dict[str, Any]:
        """As fields of a user."""
        return {
            "first_name": self.first_name,
            "last_name": self.last_name,
            "email": self.email,
            "is_active": self.active,
        }

    @property
    def has_scope(self) -> bool:
        return self.whole_network or bool(self.regions or self.branches)

    def in_words(self) -> dict[str, Any]:
        parts: list[str] = sorted(Message("the region “%(name)s”", name=each.name) for each in self.regions)
        parts += sorted(" ".join(dict.fromkeys((each.code, each.name))) for each in self.branches)
        whole = self.whole_network or self.role in (Role.ADMINISTRATOR, Role.ANALYST)
        return {
            "username": self.username,
            "name": f"{self.first_name} {self.last_name}".strip(),
            "email": self.email,
            "role": _ROLE_NAMES[self.role] if self.role else "",
            "sees": Message("Whole network") if whole else Message("%(names)s", names=parts) if parts else "",
            "active": Message("yes") if self.active else Message("no"),
        }


@dataclass
class UsersPlan(Plan):
    accounts: list[tuple[User | None, Account]] = field(default_factory=list)
    added: list[User] = field(default_factory=list)
    """Filled in by `store`."""

    def add(self, user: User | None, wanted: Account) -> None:
        self.accounts.append((user, wanted))
        self.entries.append(Entry(wanted.in_words(), Account.of(user).in_words() if user else None))

    def meaning(self, key: str) -> str:
        more = {"surname": Message("Last name"), "branches": Message("Branches"), "regions": Message("Regions")}
        return more.get(key) or super().meaning(key)

    def store(self, by: User | None) -> None:
        self.added = _add([wanted for user, wanted in self.accounts if user is None])
        added = iter(self.added)
        for (user, wanted), entry in zip(self.accounts, self.entries, strict=True):
            if user and entry.changes:
                _change(user, wanted, rights=bool({"role", "sees"}.intersection(entry.changes)))
            if entry.changes:
                Change.record(user or next(added), entry.logged(self.titles), by=by)


def _add(accounts: list[Account]) -> list[User]:
    """A few queries for all, since a large network brings thousands of managers at once."""
    users = User.objects.bulk_create(
        User(username=each.username, password=make_password(None), is_staff=True, **each.details) for each in accounts
    )
    pairs, groups = list(zip(users, accounts, strict=True)), dict(Group.objects.values_list("name", "pk"))
    insert(User.groups.through, ["user", "group"], ((user.pk, groups[str(each.role)]) for user, each in pairs))
    scopes = Scope.objects.bulk_create(Scope(user=user, whole_network=each.whole_network) for user, each in pairs)
    seen = list(zip(scopes, accounts, strict=True))
    regions = ((scope.pk, region.pk) for scope, each in seen for region in each.regions)
    insert(Scope.regions.through, ["scope", "region"], regions)
    branches = ((scope.pk, branch.pk) for scope, each in seen for branch in each.branches)
    insert(Scope.branches.through, ["scope", "branch"], branches)
    return users


def _change(user: User, wanted: Account, *, rights: bool) -> None:
    for name, value in wanted.details.items():
        setattr(user, name, value)
    user.save(update_fields=wanted.details)
    if wanted.role and rights:
        give_role(user=user, role=wanted.role)
        give_scope(user=user, whole_network=wanted.whole_network, regions=wanted.regions, branches=wanted.branches)


class StoredUsers:
    """Finds users by name or address, in any case."""

    def __init__(self) -> None:
        self._named: dict[str, list[User]] = {}
        self._addressed: dict[str, list[User]] = {}
        self.seeing: dict[int, list[User]] = {}
        """By a branch's key, the working managers who were given that very branch."""
        for user in User.objects.prefetch_related("groups", "scope__regions", "scope__branches").order_by("pk"):
            self._named.setdefault(user.username.casefold(), []).append(user)
            self._addressed.setdefault(user.email.casefold(), []).append(user)
            for branch in Account.of(user).branches if user.is_active else ():
                self.seeing.setdefault(branch.pk, []).append(user)

    def with_address(self, email: str) -> list[User]:
        return self._addressed.get(email, []) if email else []

    def find(self, username: str, email: str) -> User | None:
        named = self._named.get((username or email).casefold(), [])
        exact = [user for user in named if user.username == username]
        found = exact or named if username else self.with_address(email) or named
        if len(found) > 1:
            names = [user.username for user in found]
            raise BadInput(Message("This fits several users: %(names)s. Give the exact username.", names=names))
        return found[0] if found else None


def plan_users(content: bytes, *, by: User | None) -> UsersPlan:
    rows = ListedRows(read_records(content, COLUMNS, required=["email"], or_else=["username"]))
    plan, stored = UsersPlan(rows.found, TITLES), StoredUsers()
    regions = Directory((each.code, each.name, each) for each in Region.objects.all())
    people: dict[str, tuple[Record, User | None, dict[str, Any]]] = {}
    for record in rows.found.rows:
        faults = len(rows.found.problems)
        said = _said(rows, record) | _scope(rows, record, regions)
        if any(problem.severity == "error" for problem in rows.found.problems[faults:]):
            continue
        with rows.cell(record, "email"):
            username, email = said.pop("username", ""), said.get("email", "")
            user = stored.find(username, email)
            said["username"] = user.username if user else checked_username(username or email)
            first, _, earlier = people.setdefault(said["username"].casefold(), (record, user, said))
            if first is not record:
                _join(earlier, said, first)
            elif not user and (others := stored.with_address(email)):
                cause = Message("This is also the address of %(names)s.", names=[each.username for each in others])
                rows.warn(record, "email", cause)
    for record, user, said in people.values():
        with rows.cell(record, ""):
            plan.add(user, _wanted(rows, record, user, said, by))
    return plan


def checked_username(text: str) -> str:
    if not text:
        raise BadInput(Message("The row has neither an address nor a username."))
    try:
        User.username_validator(text := User.normalize_username(text))
    except ValidationError:
        cause = Message("“%(text)s” cannot be a username, which has only letters, digits and @ . + - _", text=text)
        raise BadInput(cause) from None
    return text


def _said(rows: ListedRows, record: Record) -> dict[str, Any]:
    """The fields of an `Account` that the row fills in."""
    said: dict[str, Any] = {}
    for key, name in ("username", "username"), ("name", "first_name"), ("surname", "last_name"):
        with rows.cell(record, key) as text:
            said[name] = checked_text(text, 150)
    with rows.cell(record, "email") as text:
        said["email"] = checked_address(text)
    for key, meanings, choices in (
        ("role", _ROLES, list(_ROLE_NAMES.values())),
        ("active", _YES_OR_NO, [Message("yes"), Message("no")]),
    ):
        with rows.cell(record, key) as text:
            if text and header_key(text) not in meanings:
                raise BadInput(Message("“%(text)s” is not one of: %(choices)s.", text=text, choices=choices))
            said[key] = meanings.get(header_key(text), "")
    return {name: value for name, value in said.items() if value != ""}


def _items(text: str, known: Directory[Any]) -> Iterable[str]:
    """A name may itself hold a comma, so a text is split only where it is not known whole."""
    for line in filter(None, map(str.strip, re.split("[;\n]", text))):
        yield from [line] if known.find(line) else filter(None, map(str.strip, line.split(",")))


def _scope(rows: ListedRows, record: Record, regions: Directory[Region]) -> dict[str, Any]:
    branches, region_names = record.cells["branches"], record.cells["regions"]
    if header_key(branches or region_names) in _EVERYTHING and not (branches and region_names):
        return {"whole_network": True}
    # Beside a branch, a region most often only says where that branch is. It must not open the whole region.
    if branches and header_key(branches) not in _EVERYTHING:
        named = (rows.branch_named(record, "branches", text) for text in _items(branches, rows.branches))
        found = frozenset(filter(None, named))
        homes = {each.region_id for each in found}
        if any(region and region.pk not in homes for region in map(regions.find, _items(region_names, regions))):
            cause = Message("A row with branches gives only those. To add a region, give it a row of its own.")
            rows.warn(record, "regions", cause)
        return {"branches": found}
    if header_key(region_names) in _EVERYTHING:
        return {"whole_network": True}
    chosen = {text: regions.find(text) for text in _items(region_names, regions)}
    for text in (text for text, region in chosen.items() if not region):
        rows.complain(record, "regions", Message("There is no region “%(label)s”.", label=text))
    return {"regions": frozenset(chosen.values())} if chosen else {}


def _join(earlier: dict[str, Any], said: dict[str, Any], first: Record) -> None:
    """Several rows of one person add up their branches and regions, and must agree on the rest."""
    for name, value in said.items():
        if isinstance(value, frozenset):
            earlier[name] = earlier.get(name, frozenset()) | value
        elif earlier.setdefault(name, value) != value and name != "username":
            raise BadInput(Message("Row %(row)s says something else of the same person.", row=str(first.row)))


def _wanted(rows: ListedRows, record: Record, user: User | None, said: dict[str, Any], by: User | None) -> Account:
    before = Account.of(user) if user else Account(said["username"])
    nothing: dict[str, Any] = {"whole_network": False, "regions": frozenset(), "branches": frozenset()}
    names_scope = bool(said.keys() & nothing.keys())
    wanted = replace(before, **(nothing if names_scope else {}) | said)
    if wanted.email.casefold() == before.email.casefold():
        wanted = replace(wanted, email=before.email)
    if "first_name" in said and not any("surname" in letters for letters in rows.found.letters.values()):
        same = sorted(wanted.first_name.split()) == sorted(f"{before.first_name} {before.last_name}".split())
        wanted = replace(wanted, first_name=before.first_name) if same else replace(wanted, last_name="")
    if wanted.role is None and names_scope:
        wanted = replace(wanted, role=Role.MANAGER)
    if wanted.role is None and user is None:
        raise BadInput(Message("Give a role, or the branches that this manager sees."))
    if user and user == by and (wanted.role != Role.ADMINISTRATOR or not wanted.active):
        raise BadInput(Message("You cannot take away your own rights: someone must be left to manage users."))
    if wanted.role != Role.MANAGER:
        if wanted.regions or wanted.branches:
            rows.warn(record, "role", Message("Only a manager is limited to branches. This user sees them all."))
        wanted = replace(wanted, **nothing)
    elif wanted.whole_network:
        wanted = replace(wanted, regions=frozenset(), branches=frozenset())
    elif wanted.active and not wanted.has_scope:
        raise BadInput(Message("Give the branches or regions that this manager sees, or “all”."))
    if not wanted.active and "active" not in said:
        rows.warn(record, "", Message("This user is switched off, and stays so."))
    if user is None and not wanted.email:
        rows.warn(record, "email", Message("Without an address, this user cannot be invited by mail."))
    return wanted
