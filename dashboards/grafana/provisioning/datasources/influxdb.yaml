apiVersion: 1
datasources:
  - name: pzsdiag archive
    type: influxdb
    access: proxy
    isDefault: true
    url: http://influxdb:8086
    user: grafana
    jsonData: { dbName: pzs, httpMode: POST }
    secureJsonData: { password: $INFLUXDB_PASSWORD }
