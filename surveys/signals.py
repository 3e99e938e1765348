from django.dispatch import Signal

answer_shown = Signal()
"""An analyst opens a ``response``. A receiver returns the HTML of what it scores, or nothing."""
