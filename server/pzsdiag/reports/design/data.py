"""The crossing table for other programs."""

from pzsdiag.design.rows import AuditRow
from pzsdiag.reports.design.review import Review


def design_data(reviews: list[Review]) -> dict[str, object]:
    return {"crossings": [_crossing(review) for review in reviews]}


def _crossing(review: Review) -> dict[str, object]:
    design = review.design
    return {
        "id": design.crossing.id,
        "name": design.crossing.name,
        "type": design.crossing.type,
        "values": _plain(design.values),
        "approaches": [
            {"id": name, "direction": each.course.direction, "values": _plain(each.values)}
            for name, each in design.approaches.items()
        ],
        "notes": [{"en": note.en, "cs": note.cs} for note in review.notes],
        "audit": [_row(row) for row in review.rows],
    }


def _row(row: AuditRow) -> dict[str, object]:
    explanation = row.explanation
    return {
        "approach": row.approach,
        "symbol": row.symbol,
        "kind": row.kind,
        **_plain({"stated": row.stated, "computed": row.computed}),
        "verdict": row.verdict,
        "warning_left_s": row.warning_left_s,
        "message": {"en": explanation.en, "cs": explanation.cs},
    }


def _plain(values: dict[str, float]) -> dict[str, float]:
    """582, not 582.0."""
    return {symbol: int(value) if value == int(value) else value for symbol, value in values.items()}
