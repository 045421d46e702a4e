"""The drivers as a sheet that can be read without the command's output beside it."""

from puretopics.drivers.findings import NOT_CAUSE, define_impact, sum_up
from puretopics.drivers.results import COLUMNS, Drivers
from puretopics.drivers.scale import Kind
from puretopics.notices import Notify
from puretopics.output.atomic import PathName, atomic_write


def write_drivers_workbook(drivers: Drivers, path: PathName, notify: Notify) -> None:
    """The table comes first and has no heading, so that programs can read it too."""
    from puretopics.output.workbook import Sheet, write_workbook

    percent = ["share", "mean", "low", "high"] if drivers.scale.kind is Kind.YES_OR_NO else ["share"]
    notes = [sum_up(drivers), define_impact(drivers), NOT_CAUSE, *drivers.notes]
    sheets = {
        "drivers": Sheet(list(COLUMNS), drivers.rows(), percent=percent),
        "notes": Sheet(["note"], [[str(note)] for note in notes], wrap=True, widths={"note": 110}),
    }
    with atomic_write(path, "wb") as file:
        write_workbook(file, sheets, notify)
