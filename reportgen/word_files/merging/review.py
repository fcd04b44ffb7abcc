"""Goes through all that a reviewer did to a Word file: its text, footnotes, contents, links and comments."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from reportgen.word_files.merging import findings
from reportgen.word_files.merging.context import MergeContext
from reportgen.word_files.merging.findings import Reason, Unmergeable, describe
from reportgen.word_files.merging.gap_values import Unrecorded, list_changed_values
from reportgen.word_files.merging.lineup import Lineup
from reportgen.word_files.merging.passages import (
    CONFIDENTIAL,
    Passage,
    Run,
    opening_of,
    plain_spelling,
    readable,
    tokens_of,
    words_of,
)
from reportgen.word_files.merging.planner import Planner
from reportgen.word_files.merging.table_parts import with_tables_in_parts
from reportgen.word_files.merging.three_way import SinceBuild, reads_the_same
from reportgen.word_files.merging.token_pairs import differences, same_tokens
from reportgen.word_files.merging.versions import NoteVersions, Versions, all_passages
from reportgen.word_files.merging.word_text import Comment

_WORD = re.compile(r"[^\W\d]+")
_CONTENTS = Reason("the contents are made from the headings and captions", "Edit the heading or the caption.")
_MARGINS = Reason("headers and footers are made from the scenario", "Change it under document.")


def plan_changes(context: MergeContext, comments: Sequence[Comment], unrecorded: Unrecorded | None) -> None:
    """Fill in the context's changes and findings.

    Only tracked changes tell what was built in the ``unrecorded`` stretches or, if that is ``None``, anywhere.
    """
    versions = context.versions
    main = Planner(context, versions.built.passages, versions.reviewed.passages, versions.today.passages)
    notes = list(_plan_notes(context))
    planners = [main, *notes]
    for planner in planners:
        planner.read()
    for planner in planners:
        planner.decide()
    for note in versions.notes.values():
        if note.is_generated:
            _list_edits_to_generated_note(context, note)
            if unrecorded and note.built and note.today:
                list_changed_values(context, note.built.paragraphs, note.today.paragraphs, unrecorded)
    _list_links(context)
    _list_furniture(context)
    if unrecorded is None or unrecorded:
        _list_unexplained(context, _as_printed(versions, main), unrecorded, may_be_extract=not versions.built.contents)
        for planner in notes:
            _list_unexplained(context, planner, unrecorded, may_be_extract=False)
    for comment in comments:
        anchor = opening_of(comment.anchor) or opening_of(comment.passage.text if comment.passage else "")
        cause = f"{comment.author or 'A reviewer'} comments on “{anchor}”: {comment.text.strip()}"
        context.findings.warn(cause, "Comments are not merged.", context.place_of(comment.passage, comment.anchor))


def _as_printed(versions: Versions, main: Lineup) -> Lineup:
    """Return the main text lined up with today's as Word prints it, which has a wide table in parts."""
    today = with_tables_in_parts(versions.today, versions.built.passages)
    if today == versions.today.passages:
        return main
    return Lineup(versions.built.passages, versions.reviewed.passages, today, versions.tracking)


def _plan_notes(context: MergeContext) -> Iterator[Planner]:
    for note in context.versions.notes.values():
        for version in (note.built, note.reviewed):
            host = context.counterparts.get(version.host) if version else None
            if version and host:
                nearest = note.today.paragraphs[0] if note.today and note.today.paragraphs else host
                context.counterparts.update(dict.fromkeys(version.paragraphs, nearest if nearest.place else host))
        if note.built and note.reviewed and not note.is_generated:
            today = note.today.paragraphs if note.today else ()
            yield Planner(context, note.built.paragraphs, note.reviewed.paragraphs, today, depth=2)


def _list_edits_to_generated_note(context: MergeContext, note: NoteVersions) -> None:
    if note.built is None or note.today is None:
        return
    if note.reviewed is None and _has_lost_a_figure(context, note.built.host):
        return  # the note went with the value that called for it
    old = tokens_of(note.built.paragraphs)
    new = tokens_of(note.reviewed.paragraphs) if note.reviewed else []
    for difference in differences(same_tokens(old, new), len(old), len(new)):
        removed = words_of(old[at] for at in difference.old)
        edit = describe(removed, words_of(new[at] for at in difference.new))
        stop = Unmergeable(findings.GENERATED_TEXT, context.place_of(note.built.host))
        edited = removed or words_of(old[max(0, difference.old.start - 3) : difference.old.start])
        context.refuse(f"{edit} in the footnote on “{note.built.subject}”", stop, note.today.paragraphs[0], edited)


def _has_lost_a_figure(context: MergeContext, built: Passage) -> bool:
    today = context.counterparts.get(built)
    reviewed = (passage for passage in context.versions.reviewed.passages if context.counterparts.get(passage) is today)
    figures = {token.key for token in built.tokens if token.is_figure}
    return not figures.issubset(token.key for token in tokens_of(reviewed))


def _list_links(context: MergeContext) -> None:
    def plain(address: str) -> str:
        return unquote(address).partition("#")[0].rstrip("/").casefold()

    known = {plain(address) for passage in all_passages(context.versions.built) for address in passage.links}
    for passage in all_passages(context.versions.reviewed):
        for address in passage.links:
            if plain(address) and plain(address) not in known:
                context.findings.add(f"added a link to {address}", findings.LINK, context.place_of(passage))


def _list_furniture(context: MergeContext) -> None:
    """List new words in the contents, headers and footers. Word itself fills those with numbers and headings."""
    built = context.versions.built
    reviewed = context.versions.reviewed
    headings = [passage for passage in reviewed.passages if passage.kind in ("heading", "caption")]
    known_lines = [*built.contents, *built.margins, *(f"{passage.label} {passage.text}" for passage in headings)]
    known = set(_WORD.findall(plain_spelling(" ".join(known_lines)).casefold()))
    for lines, reason in ((reviewed.contents, _CONTENTS), (reviewed.margins, _MARGINS)):
        for line in lines:
            if not known.issuperset(_WORD.findall(plain_spelling(line).casefold())):
                context.findings.add(f"wrote “{readable(line)}”", reason, None)


def _added_by_redline(versions: Versions) -> set[Passage]:
    """Return the passages that may be ``--against``'s own: its key, which has struck words, and its appendix."""
    if not versions.is_marked_up:
        return set()
    built = versions.built.passages
    chapters = [at for at, passage in enumerate(built) if (passage.kind, passage.level) == ("heading", 1)]
    return {*versions.struck, *built[max(chapters, default=len(built)) :]}


def _is_marked(run: Run) -> bool:
    return bool(run[1] & CONFIDENTIAL)


def _list_unexplained(
    context: MergeContext, lineup: Lineup, unrecorded: Unrecorded | None, *, may_be_extract: bool
) -> None:
    """List each passage that differs from today's by more than its tracked changes."""
    remedy = "It is an untracked edit, or a later one to the template. Compare the two, and edit the template by hand."
    of_redline = _added_by_redline(context.versions)
    for stretch in lineup.stretches:
        built, reviewed, today = lineup.passages_of(stretch)
        if not today and built[0] in of_redline:
            continue
        if built[0].kind == "cover" or not reviewed:
            continue
        if unrecorded is not None and not any(passage in unrecorded for passage in built):
            continue
        if today and not any(passage.is_typed for passage in today):
            list_changed_values(context, built, today, unrecorded or {})
            continue
        now = tokens_of(today)
        if stretch.moved_by_author and not stretch.moved_by_reviewer:
            cause = f"the Word file has “{opening_of(built[0].text)}” in another place"
            context.findings.warn(cause, remedy, context.place_of(built[0]))
        since = SinceBuild(tokens_of(built), now)
        doubtful: Sequence[range] = [range(len(since.built))]
        if unrecorded and len(built) == 1 and not context.versions.is_marked_up:
            doubtful = unrecorded[built[0]]
        is_unexplained = not reads_the_same(since.built, now) and not reads_the_same(tokens_of(reviewed), now)
        if is_unexplained and (unrecorded is None or any(map(since.conflicts, doubtful))):
            context.moves.note(None, now, since.built)
            cause = f"the Word file reads “{words_of(tokens_of(reviewed))}”, and the template does not"
            context.findings.warn(cause, remedy, context.place_of(built[0]))
        elif unrecorded:
            list_changed_values(context, built, today, unrecorded)
    for passage in lineup.only_in_today(may_be_extract=may_be_extract):
        if unrecorded is not None and not (passage.is_confidential or all(map(_is_marked, passage.runs))):
            continue
        context.moves.note(None, passage.tokens, ())
        cause = f"the Word file lacks “{opening_of(passage.text)}”"
        context.findings.warn(cause, remedy, passage.place)
