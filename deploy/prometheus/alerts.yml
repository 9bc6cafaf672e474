groups:
  - name: homereach
    rules:
      - alert: ServiceDown
        expr: (count(max by (service) (up{job="homereach"}) == 1) or vector(0)) < 5
        for: 3m
        annotations: { summary: "A service has no replica that answers. See `docker compose ps`." }
      - alert: DatabaseDown
        expr: homereach_database_up == 0
        for: 2m
        annotations: { summary: "The database does not answer. Wearables keep their data meanwhile." }
      - alert: BrokerDown
        expr: homereach_broker_up == 0
        for: 2m
        annotations: { summary: "Ingest is not connected to the MQTT broker." }
      - alert: NoPackets
        # The second part keeps it quiet until Prometheus has watched for a day.
        expr: >
          sum(increase(homereach_packets_stored_total[24h])) == 0
          and sum(homereach_packets_stored_total offset 24h)
        for: 1h
        annotations: { summary: "No packet has come over MQTT for a day. Check port 8883 from outside." }
      - alert: PacketsRefused
        expr: >
          sum(increase(homereach_packets_refused_total[1h]))
          > 0.01 * sum(increase(homereach_packets_stored_total[1h]))
        for: 15m
        annotations: { summary: "Over 1% of packets are refused. The Devices page says why." }
      - alert: IngestBehind
        expr: >
          rate(homereach_ingest_lag_seconds_sum[5m]) / rate(homereach_ingest_lag_seconds_count[5m]) > 10
          or rate(homereach_packets_turned_away_total[5m]) > 0
        for: 10m
        annotations: { summary: "Receipts are late. Add a replica of ingest, or look at the database." }
      - alert: DeviceFlooding
        expr: sum(increase(homereach_devices_shut_out_total[15m])) > 3
        annotations: { summary: "A device keeps flooding. The log of ingest names it; revoke it." }
      - alert: WorkBehind
        expr: max by (kind) (homereach_work_age_seconds) > 300
        for: 10m
        annotations: { summary: "Work of the kind {{ $labels.kind }} waits for over five minutes." }
      - alert: WorkFailing
        expr: max by (kind) (homereach_work_failing) > 0
        for: 15m
        annotations: { summary: "Work of the kind {{ $labels.kind }} keeps failing. Run the doctor." }
      - alert: DeliveriesFailing
        expr: >
          max by (channel) (homereach_deliveries{outcome="failed"}) > 5
          unless max by (channel) (homereach_deliveries{outcome=~"accepted|published"}) > 0
        for: 15m
        annotations: { summary: "No reminder or notice of an urgent alert gets out by {{ $labels.channel }}." }
