"""The encodings, one a folder, each with its operators, neighbourhoods and construction."""
