"""What the operator relies on: logs, metrics, the doctor, backups. See docs/operations.md."""
