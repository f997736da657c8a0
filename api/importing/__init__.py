"""Analysts' files in, aligned scenario sets and fleets out; and the export that reads back unchanged."""

from api.importing.export import export_scenarios
from api.importing.fleet import read_fleet
from api.importing.import_report import ImportReport
from api.importing.options import FleetOptions, ImportOptions
from api.importing.scenario_import import ImportedSet, import_scenarios
from api.importing.uploads import ImportLimits, TooLarge, UploadedFile

__all__ = [
    "FleetOptions",
    "ImportLimits",
    "ImportOptions",
    "ImportReport",
    "ImportedSet",
    "TooLarge",
    "UploadedFile",
    "export_scenarios",
    "import_scenarios",
    "read_fleet",
]
