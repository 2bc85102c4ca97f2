"""The words around a table, and which of them state what its returns are.

"Returns are in real terms" is a statement. "Subtract inflation to get returns in real terms" only
mentions them. A statement is told by its words, all of which describe a return.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from ausesg.generators.economy.inputs.asset_table.assets import TableAssets
from ausesg.generators.economy.inputs.asset_table.grid import Grid, Spot
from ausesg.generators.economy.inputs.asset_table.vocabulary import says, words_of

_DESCRIBES = re.compile(
    r"all|the|these|our|an?|and|of|in|on|as|at|over|per|p|pa|\d+y?|one|ten|years?|yrs?|long|term"
    r"|returns?|figures|numbers|values|assumptions?|forecasts?|estimates|rates|table|this|risk"
    r"|volatilit\w+|are|is|shown|stated|expressed|quoted|given|presented|reported|above|below|here"
    r"|expected|projected|assumed|total|annual\w*|annum|means?|averages?|basis|terms|cent|percent"
    r"|real|nominal|inflation|adjusted|cpi|arithmetic|simple|geometric|compound\w*|log|logarithmic"
    r"|continuous\w*|net|gross|before|after|pre|post|fees?|costs?|tax\w*|investment|management"
    r"|aud|australian|dollars?|capital|market|asset|class|horizon|next|i|e|today|s|excess"
)
# A title may also name its author or its readers, but none of these makes it a sentence.
_OF_A_SENTENCE = (
    r"are|is|was|were|ha(s|ve)|will|would|may|can|should|not|no|see|to|from|than|if|vs|versus"
    r"|with\w*|only|except|excl\w*|based"
)
_OF_NOTES = (
    r"(foot)?notes?|about|read ?me|basis|assumptions|method\w*|cover|intro\w*|info\w*|sheet ?\d"
)
_OPENING = re.compile(r"(?i)^\W*(?:(?:notes?|nb|n\.b\.)\b\W*)?(?:\w[.)] +)?")


class Remark(NamedTuple):
    place: str
    sentence: str
    statement: str  # the part of it that says what the table's returns are, if any does


def remarks_around(grids: list[Grid], assets: TableAssets) -> Iterator[Remark]:
    """`grids` lie as the file has them, and may include sheets of notes."""
    table = assets.table
    headings = {spot for column in table.figure_columns for spot in column.heading_spots}
    labels = [row.spots[table.label_position] for row in table.rows]
    sheet, last = table.sheet, labels[-1].row
    head_row = table.head[-1][table.label_position].row
    if sheet.name:
        yield Remark(sheet.place, sheet.name, _statement(sheet.name, is_title=True))
    groups = [spot for row in table.rows for spot in row.spots if spot.text == row.group]
    not_remarks = headings.union(labels, groups)
    for grid in grids:
        with_figures = {row[0].row for row in grid if any(map(_is_figure, row))}
        last_figures = max(with_figures, default=0)
        for row in grid:
            spots = [spot for spot in row if spot.text and spot not in not_remarks]
            spots = [spot for spot in spots if not assets.named(spot.text)]
            if not spots:
                continue
            at, is_beside_table = spots[0].row, spots[0].sheet is sheet
            is_title = is_beside_table and at <= head_row
            is_inside = at in with_figures or (is_beside_table and head_row < at <= last)
            is_elsewhere = not is_beside_table and not says(spots[0].sheet.name or "", _OF_NOTES)
            heads_other_figures = not is_title and at < last_figures
            for sentence in _sentences(", ".join(spot.text for spot in spots)):
                if is_inside or is_elsewhere or (heads_other_figures and not says(sentence, "are")):
                    yield Remark(spots[0].place, sentence, "")
                else:
                    yield Remark(spots[0].place, sentence, _statement(sentence, is_title))


def _is_figure(spot: Spot) -> bool:
    return spot.number is not None and spot.number not in range(1900, 2200)


def _sentences(text: str) -> list[str]:
    parts = re.split(r"(?<!\b\w)(?<!\d)\. +|(?<=p\.a\.) +(?=[A-Z])|; +", text)
    return [_OPENING.sub("", part).rstrip(". ") for part in parts]


def is_descriptive(text: str) -> bool:
    return all(_DESCRIBES.fullmatch(word) for word in words_of(text))


def _statement(sentence: str, is_title: bool) -> str:
    if is_descriptive(sentence):
        return sentence
    clauses = re.split(r"[,(:\u2013\u2014]| - | (?=(?:and|with|based)\b)", sentence)
    if says(clauses[0], "are"):  # "Returns are real, and were estimated by..."
        return " ".join(takewhile(is_descriptive, clauses))
    if is_title and not says(sentence, _OF_A_SENTENCE):  # "Acme's real returns for trustees"
        endings = (_descriptive_ending(re.split(r" for | by ", clause)[0]) for clause in clauses)
        return " ".join(endings)
    return ""


def _descriptive_ending(text: str) -> str:
    return " ".join(reversed(list(takewhile(is_descriptive, reversed(words_of(text))))))
