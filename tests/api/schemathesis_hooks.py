"""Random bytes are never a table, so valid generated forms get a real one to try their options on."""

import schemathesis

TABLES = {
    "files": ["timestamp,load_mw\n2021-01-01 00:00,100\n2021-01-01 01:00,120\n"],
    "file": "name,type,existing_mw\nunit,thermal,60\n",
}


@schemathesis.hook
def before_call(_context, case, _kwargs):
    if case.media_type == "multipart/form-data" and case.meta.generation.mode.is_positive:
        case.body.update({field: table for field, table in TABLES.items() if field in case.body})
