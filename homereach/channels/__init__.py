"""What the API and the scoring service must agree on about the ways to reach someone."""

DEVICE = "device"
PUSH = "push"
MAIL = "mail"
