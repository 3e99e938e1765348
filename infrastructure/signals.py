from django.dispatch import Signal

tick = Signal()
"""Sent by a worker about twice a minute. A receiver does what the database says is due, and is safe to run twice."""
