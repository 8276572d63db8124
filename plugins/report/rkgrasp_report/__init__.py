"""Turn a study's runs into one page of tables, statistical tests and figures."""
