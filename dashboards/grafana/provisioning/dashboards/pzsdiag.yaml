apiVersion: 1
providers:
  - name: pzsdiag
    type: file
    options: { path: /etc/grafana/dashboards }
