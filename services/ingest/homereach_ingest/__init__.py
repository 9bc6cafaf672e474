"""MQTT to the inbox, and a receipt back once the database has the packet."""
