"""The all-day stream of rings and wrist bands: into summaries, and out of the inbox.

A packet is in one place: the inbox, a session's file, or an everyday file. Sessions take what is
theirs (`lending`), and arm use is computed from all three places (`reading`).
"""
