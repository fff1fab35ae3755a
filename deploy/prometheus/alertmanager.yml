# The same file serves each member of a cluster.
route:
  receiver: dispatchers
  # One message for each alert. Grouping by line or crossing works too.
  group_by: ["..."]
  # pzsdiag keeps an alert firing for 5 s at least. With a longer wait, a brief fault reaches nobody.
  group_wait: 1s
  group_interval: 10s
  repeat_interval: 4h
  routes:
    # Each server or pair sends its own watchdog, with the label `server`. If several report here, give each
    # a route such as `matchers: [alertname = PzsdiagWatchdog, server = north]` and a receiver of its own:
    # on a shared one, the calls of a living server would hide the death of another.
    - matchers: [alertname = PzsdiagWatchdog]
      receiver: dead-mans-switch
      repeat_interval: 1m

receivers:
  - name: dispatchers
    webhook_configs:
      - url: https://alerts.example.org/pzsdiag
        send_resolved: true
  # A service that raises the alarm when these calls stop.
  - name: dead-mans-switch
    webhook_configs:
      - url: https://heartbeat.example.org/pzsdiag
        send_resolved: false
