global:
  scrape_interval: 30s
  evaluation_interval: 30s
rule_files: [alerts.yml]
# To be told of alerts, take out the two `#` below and give your Alertmanager's address.
#alerting:
#  alertmanagers: [{ static_configs: [{ targets: ["alertmanager.clinic.example:9093"] }] }]
scrape_configs:
  - job_name: homereach
    # A name gives the address of each replica.
    dns_sd_configs:
      - { names: [ingest, analytics, coach, scoring, api], type: A, port: 9100 }
    relabel_configs:
      - { source_labels: [__meta_dns_name], target_label: service }
