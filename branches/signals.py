"""How this app and the surveys tell the scoring app of new data."""

from django.dispatch import Signal

facts_changed = Signal()
"""Sent inside the transaction that changes facts, so that the runs they affect are queued with them or not at all.

``subject`` is "branch", "region", "bank" or "respondent". ``periods`` holds `branches.periods.Period` values and
``figures`` codes; None means all, and no figures means that only a name changed. ``by`` is the user, or None.

This app also sends ``cause``, a Message that any manager may read, so it names no branch. A change that holds from a
period on has ``periods=None`` and ``since``: it affects the periods that end in or after that one."""

figure_deleting = Signal()
"""Sent with a figure's ``code`` to learn whether it may be deleted. A receiver that relies on it returns True."""

upload_checked = Signal()
"""Sent outside any transaction when the check of a file has found no error, unless its changes are already approved.

``frame`` has the subject's code under the name of the ``subject``, ``period``, and the ``figures``. Of the file's
``periods``, ``changed_periods`` are those in which it adds or changes a value. A receiver returns warnings for the
preview: a list of (Message, code, period code, figure), with "" for what does not apply. For a kind of which
there may be very many, all different, the Message may be a `partial` that makes it: only those listed are made."""
