import csv
import io

from harness.report import render


def rows(results, table, *keys):
    """A table read back from its CSV, with numbers as numbers; by `keys` if there are any."""
    found = [
        {name: _value(text) for name, text in row.items()}
        for row in csv.DictReader(io.StringIO(render(results, "csv", table=table)))
    ]
    if not keys:
        return found
    return {row[keys[0]] if len(keys) == 1 else tuple(row[k] for k in keys): row for row in found}


def flat(text):
    return " ".join(text.split())


def _value(text):
    try:
        return float(text)
    except ValueError:
        return {"": None, "true": True, "false": False}.get(text, text)
