"""Which reminders a patient should have at this moment.

The rules say what is wanted now, and never what was due earlier. So an outage leaves no pile, and a
reminder that has not yet been shown is withdrawn as soon as it is no longer wanted.
"""
