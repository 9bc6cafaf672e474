"""Wi-Fi, TLS and MQTT. Nothing here ever waits: it yields, and is resumed at the next turn."""
