# Build from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml requirements.txt README.md ./
COPY drivers drivers
COPY server server
COPY dashboards dashboards
RUN python -m venv /opt/pzsdiag && /opt/pzsdiag/bin/pip install --no-cache-dir -c requirements.txt .

FROM python:3.11-slim
COPY --from=build /opt/pzsdiag /opt/pzsdiag
RUN useradd --system --uid 10001 pzsdiag && install -d -o pzsdiag -m 0700 /data
ENV PATH=/opt/pzsdiag/bin:$PATH
USER pzsdiag
VOLUME /data
EXPOSE 8080
HEALTHCHECK --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8080/healthz', timeout=5)"]
ENTRYPOINT ["pzsdiag"]
CMD ["serve", "/site", "--data", "/data", "--listen", "0.0.0.0:8080"]
