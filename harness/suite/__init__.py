"""Suites: YAML text (`document`), validated (`schema`), and worked out in full (`resolve`)."""
