"""What /metrics shows. Everything is read when asked for, so that counting costs the hot path nothing."""

from collections.abc import Iterator, Mapping

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from pzsdiag.core.times import SECOND
from pzsdiag.runtime.server import Server

Family = type[CounterMetricFamily] | type[GaugeMetricFamily]


def _single(family: Family, name: str, text: str, value: float) -> Metric:
    return family(f"pzsdiag_{name}", text, value)


def _labelled(family: Family, name: str, text: str, label: str, values: Mapping[str, float]) -> Metric:
    metric = family(f"pzsdiag_{name}", text, labels=[label])
    for key, value in values.items():
        metric.add_metric([key], value)
    return metric


class ServerCollector(Collector):
    def __init__(self, server: Server) -> None:
        self._server = server

    def collect(self) -> Iterator[Metric]:
        yield from self._sources()
        yield from self._pipeline()
        yield from self._queues()
        yield from self._archive()

    def _sources(self) -> Iterator[Metric]:
        status = self._server.field.status
        up = {source: int(state.up) for source, state in status.items()}
        yield _labelled(GaugeMetricFamily, "source_up", "1 while a source answers.", "source", up)
        yield _single(CounterMetricFamily, "polls", "Polls made.", sum(s.polls for s in status.values()))
        late = sum(s.late_polls for s in status.values())
        yield _single(CounterMetricFamily, "late_polls", "Polls made late, or missed.", late)
        failures = sum(s.failures for s in status.values())
        yield _single(CounterMetricFamily, "source_failures", "Failed connections and reads.", failures)

    def _pipeline(self) -> Iterator[Metric]:
        server = self._server
        yield _single(CounterMetricFamily, "events", "Events taken in.", server.pipeline.events_taken)
        yield _single(
            GaugeMetricFamily, "recording", "1 while the journal can be written.", server.live.recording
        )
        lag = (server.clock.now() - server.groups.judged_until) / SECOND
        yield _single(
            GaugeMetricFamily, "analysis_lag_seconds", "How far the slowest crossing is behind.", lag
        )
        text = "The longest delay of the event loop in the last ten seconds."
        yield _single(GaugeMetricFamily, "event_loop_lag_seconds", text, max(server.timekeeper.loop_lags))
        yield _single(GaugeMetricFamily, "streams", "Open WebSockets.", len(server.live.subscriptions))
        yield _labelled(CounterMetricFamily, "task_crashes", "Restarts of a task.", "task", server.crashes)

    def _queues(self) -> Iterator[Metric]:
        server, alarms = self._server, self._server.stores.alarms
        depths = {
            "intake": len(server.intake),
            "journal": server.stores.recording.backlog,
            "stream": max((stream.backlog for stream in server.live.subscriptions), default=0),
        }
        text = "Items waiting; for `stream`, the characters that the slowest browser is behind."
        yield _labelled(GaugeMetricFamily, "queue_depth", text, "queue", depths | alarms.queue_depths())
        overflows = server.overflows() | alarms.dropped()
        yield _labelled(CounterMetricFamily, "queue_overflows", "Items that did not fit.", "queue", overflows)

    def _archive(self) -> Iterator[Metric]:
        uploader = self._server.stores.uploader
        if uploader is None:
            return
        lag = (self._server.clock.now() - uploader.caught_up_at) / SECOND
        yield _single(
            GaugeMetricFamily, "influxdb_lag_seconds", "Time since InfluxDB last held everything.", lag
        )
        yield _single(
            GaugeMetricFamily,
            "influxdb_confirmed_seq",
            "The last event it holds.",
            uploader.confirmed["event"],
        )
        yield _single(
            CounterMetricFamily, "influxdb_too_old", "Records older than it keeps.", uploader.too_old
        )
        yield _single(GaugeMetricFamily, "influxdb_refused", "Records that it refused.", uploader.refused)
        text = "Refused records that there was no room to set aside."
        yield _single(CounterMetricFamily, "influxdb_given_up", text, uploader.given_up)
