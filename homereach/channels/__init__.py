"""What the API and the scoring service must agree on about the ways to reach a patient."""

DEVICE = "device"
PUSH = "push"
MAIL = "mail"
