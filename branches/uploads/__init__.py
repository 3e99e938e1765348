"""From a file to stored figures: receive, check in a worker, correct, apply, undo."""

from branches.uploads.actions import apply, correct, discard, receive, receive_files
from branches.uploads.profiles import save_profile
from branches.uploads.single_value import correct_value
from branches.uploads.undoing import undo

__all__ = ["apply", "correct", "correct_value", "discard", "receive", "receive_files", "save_profile", "undo"]
