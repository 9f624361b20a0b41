"""What the name of a column, or the label of a row, says about its numbers."""

import re

_IDENTIFIER = re.compile(
    r"(.* )?(id|uid|uuid)|[fop]id|(object|point|node|row|sample|city)id|index|idx|level 0|key|#"
    r"|(row|point|sample|serial|part|lfd)? ?(no|nr|num|number)|row|name|label|code"
)
_DATE = re.compile(r"(.* )?(date|datetime|timestamp|datum|fecha)")
_KIND_OF_ROW = re.compile(
    r"sample|point|pt|node|vertex|city|town|place|site|station|stop|location|customer|country"
    r"|region|state|item|part|product|case|subject|patient|obs|observation|record|run|trial|gene"
    r"|sensor|variable|from|from to|year|month|week|day|time|period|step|frame"
)
_UNIT = re.compile(r"[(\[].*|[-:=]*|[kcmµun]?m|[km]?g|m?s|ft|in|deg|rad|px|%|°[CF]?|units?|text")
TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|sum)|total (general|général|of .*|all.*)|totale|totaal|summe|summa"
    r"|insgesamt|overall"
    r"|suma|somme|soma|gesamt(summe|ergebnis)?|zwischensumme|итого|всего|合计|总计|合計|합계|[\u03c3∑]"
)
STATISTIC = re.compile(
    r"mean|average|avg|median|min(imum)?|max(imum)?|std|st ?dev|sd|count|mittelwert|moyenne|all"
)


def plain(name: str) -> str:
    """A name in lower case, without a unit in brackets, and with spaces between its words."""
    name = re.sub(r"\s*[(\[].*[)\]]\s*$", "", name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return re.sub(r"[\s_.:/\\*-]+", " ", name).strip()


def is_identifier(name: str) -> bool:
    return name != "NO" and bool(_IDENTIFIER.fullmatch(plain(name)))  # NO is a gas


def is_date(name: str) -> bool:
    return bool(_DATE.fullmatch(plain(name)))


def may_label_rows(name: str) -> bool:
    """Whether people give this name to a column that tells the rows apart."""
    return is_identifier(name) or is_date(name) or bool(_KIND_OF_ROW.fullmatch(plain(name)))


def is_unit(name: str) -> bool:
    return bool(_UNIT.fullmatch(name))
