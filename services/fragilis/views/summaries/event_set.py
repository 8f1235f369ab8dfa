"""The tables of an `event-set` job."""

from fragilis.loss.events.results import EventGroup, EventSetResult
from fragilis.views.display import INTERVAL, Summary, estimate_cells, interval, percent, rounded, table_of
from fragilis.views.headlines.loss import event_set_headlines
from fragilis.views.summaries.loss import TOTAL, UNKNOWN, group_name, loss_warnings, money_legend, type_tables

MOST_EVENTS = 20


def event_set_summary(result: EventSetResult) -> Summary:
    def ends(low: float | None, high: float | None) -> tuple[float, float] | None:
        return None if low is None or high is None else (low, high)

    named: list[tuple[str, EventGroup | EventSetResult]] = [
        *((group_name(group), group) for group in result.groups),
        (TOTAL, result),
    ]
    annual = [
        {
            "Group": name,
            "Buildings": one.buildings,
            "Value": one.value,
            "Loss a year": rounded(one.average_annual_loss),
        }
        for name, one in named
    ]
    annual[-1] |= estimate_cells("Loss a year", result.average_annual_loss, result.annual_loss_interval)
    annual[-1] |= {"Sampling error": rounded(result.standard_error)}
    periods = [
        {
            "Years": one.return_period,
            "Loss": rounded(one.loss, ends(one.low, one.high)) or UNKNOWN,
            INTERVAL: interval(ends(one.low, one.high)),
        }
        for one in result.return_periods
    ]
    events = [
        {
            "Event": one.event,
            "Magnitude": one.magnitude,
            "Annual rate": one.annual_rate,
            **estimate_cells("Mean loss", one.loss, ends(one.low, one.high)),
            "Deviation": rounded(one.std),
            "Of annual loss": percent(one.share),
        }
        for one in result.events[:MOST_EVENTS]
    ]
    cut = [f"The first {MOST_EVENTS} of {len(result.events):,}; the result's JSON has them all."]
    legend = [money_legend(result.currency), "An interval holds the error of the models alone."]
    tables = [
        table_of("Loss by return period", periods, legend),
        table_of("Average annual loss", annual),
        *type_tables(result.annual_loss_by_type, result.casualties_per_year, "Casualties a year"),
        table_of("Event loss table", events, cut if len(result.events) > MOST_EVENTS else []),
    ]
    return Summary(tables, loss_warnings(result), result.notes, headlines=event_set_headlines(result))
