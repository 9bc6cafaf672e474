# Lets other machines of a private, encrypted network run ingest and analytics.
services:
  postgres: { ports: ["${PRIVATE_ADDRESS:?give this server's private address}:5432:5432"] }
  redis: { ports: ["${PRIVATE_ADDRESS:?give this server's private address}:6379:6379"] }
  mosquitto: { ports: ["${PRIVATE_ADDRESS:?give this server's private address}:1883:1883"] }
