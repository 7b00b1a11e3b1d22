"""Finding the events in a Les Houches file (Alwall et al., hep-ph/0609017), of any version and any size.

The file is searched for a few tags, and not parsed as XML. Generators write headers and trailers that are not
well formed, and one damaged event must not spoil the others.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from chyff.errors import InputError

MAX_LINES = 2000
"""The most lines that are kept of one event. The standard allows 500 particles."""

MAX_AHEAD = 2**25
"""The characters within which a comment must be closed, and the numbers of an event must end."""

_OPENINGS = r"!--|!\[CDATA\["
_MARKS = rf"{_OPENINGS}|/?(?:LesHouchesEvents|header|event)(?![^\s>])"
_MARK = re.compile(rf"<(?:{_MARKS})", re.IGNORECASE)
_MARK_IN_HEADER = re.compile(rf"<(?:{_OPENINGS}|/header(?![^\s>]))", re.IGNORECASE)
_CLOSINGS = {"<!--": re.compile("-->"), "<![cdata[": re.compile(r"\]\]>")}
_ANY_TAG = re.compile("<")
_REST_OF_TAG = re.compile(r"""(?>(?:[^<>"']++|"[^<"]*+"|'[^<']*+')*)>|[^<>]*+>""")
# From the end of one `</event` to that of the next, if there is no other mark between them.
_PLAIN_EVENT = re.compile(
    rf">\s*+<event(?![^\s>])(?>{_REST_OF_TAG.pattern})([^<]*+)(?>(?:<(?!(?i:{_MARKS}))[^<]*+)*)</event(?=>)"
)
_EVENT_TAG = re.compile(r"<event[\s>]", re.IGNORECASE)
_COMMENTED_LINE = re.compile(r"\n[ \t]*+#[^\n<]*+\Z")
# No mark is longer than this, and a remark with # is looked for no further back.
_OVERLAP = 256


class EventReader:
    """Gives the text of each event, without its comments and weights, or why it cannot be read.

    The file's text comes in chunks, which may be cut anywhere. `notes` tells where the file has proved not to
    be whole, as far as it has been read. If the chunks end in an InputError, so do the events.
    """

    def __init__(self, chunks: Iterable[str]) -> None:
        self._chunks = iter(chunks)
        self._failure: InputError | None = None
        self._text, self._place = "\n", 1
        self._dropped_lines = self._dropped_characters = 0
        self._notes: dict[str, str] = {}
        # The position before which a pattern was sought in vain, so that no text is searched twice.
        self._searched: dict[re.Pattern[str], int] = {}

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._notes.values())

    @property
    def position(self) -> int:
        """How many characters have been read."""
        return self._dropped_characters + self._place

    def __iter__(self) -> Iterator[str | InputError]:
        event: str | None = None
        count, file_is_open = 0, False
        while mark := self._skip_to(_MARK):
            if mark in _CLOSINGS:
                self._skip_comment(mark)
            elif mark == "<header":
                self._skip_header()
            elif mark in ("<leshouchesevents", "</leshouchesevents"):
                if file_is_open and mark == "<leshouchesevents":
                    self._note("joined", "another file starts here, and the one before it is not whole")
                file_is_open = mark == "<leshouchesevents"
            elif mark == "</event" or (mark == "<event" and not self._is_in_remark(mark)):
                if event is None and mark == "</event":
                    self._note("unopened", "</event> has no <event>, so an event may be left uncounted")
                if event is not None:
                    count += 1
                    if mark == "<event":
                        self._note("unclosed", f"event {count} has no </event> before the next <event>")
                    yield event
                event = self._event() if mark == "<event" else None
                while event is None and (plain := _PLAIN_EVENT.match(self._text, self._place)):
                    self._place, count = plain.end(), count + 1
                    yield _without_remarks(plain[1])
        if self._failure is not None:
            raise self._failure
        if event is not None:
            yield InputError("the file ends in the middle of this event")
        if file_is_open:
            self._notes["cut"] = (
                f"the file is not whole: it ends after {count:,} event{'' if count == 1 else 's'} "
                "without </LesHouchesEvents>, and may have been cut short"
            )

    def _event(self) -> str:
        """Read the numbers that follow `<event`. They end at the next tag, but go on after a comment."""
        self._rest_of_tag()
        pieces = []
        while tag := self._find(_ANY_TAG):
            pieces.append(self._text[self._place : tag.start()])
            self._place = tag.start()
            if not self._text.startswith("<!--", self._place):
                break
            self._place += len("<!--")
            self._skip_comment("<!--")
        return _without_remarks("\n".join(pieces))

    def _rest_of_tag(self) -> str:
        """Read the attributes, on any number of lines, and the closing bracket."""
        self._find(_ANY_TAG)
        rest = _REST_OF_TAG.match(self._text, self._place)
        self._place = rest.end() if rest else self._place
        return rest[0] if rest else ""

    def _skip_header(self) -> None:
        if self._rest_of_tag().endswith("/>"):
            return
        while (mark := self._skip_to(_MARK_IN_HEADER)) in _CLOSINGS:
            self._skip_comment(mark, in_header=True)
        if not mark:
            self._notes["header"] = "its <header> is never closed"

    def _skip_comment(self, mark: str, in_header: bool = False) -> None:
        """Pass a comment or CDATA. One that is never closed hides nothing."""
        if (closing := self._find(_CLOSINGS[mark])) is None:
            self._note("comment", f"{mark.upper()} is never closed, so what follows it is read as usual")
            return
        if self._text.find(mark.upper(), self._place, closing.start()) >= 0:
            # The closing may belong to the later opening. A header has its own end to go by.
            if in_header:
                return
            if hidden := len(_EVENT_TAG.findall(self._text, self._place, closing.start())):
                self._note(
                    "nested",
                    f"{mark.upper()} is not closed before the next one, and hides {hidden:,} "
                    f"event{'' if hidden == 1 else 's'} from the count",
                )
        self._place = closing.end()

    def _is_in_remark(self, mark: str) -> bool:
        """Whether the mark that was just read is on a line that starts with #."""
        start = self._place - len(mark)
        line = self._text.rfind("\n", max(0, start - _OVERLAP), start)
        return line >= 0 and bool(_COMMENTED_LINE.match(self._text, line, start))

    def _note(self, kind: str, text: str) -> None:
        """Only the first of each kind is told."""
        if kind not in self._notes:
            line = self._dropped_lines + self._text.count("\n", 0, self._place)
            self._notes[kind] = f"line {line:,}: {text}"

    def _skip_to(self, pattern: re.Pattern[str]) -> str:
        """Read up to the end of the next match, however far, and give it in lower case. "" at the end."""
        while not self._is_certain(found := pattern.search(self._text, self._place)):
            self._place = max(self._place, len(self._text) - 2 * _OVERLAP)
            if not self._read_more():
                found = pattern.search(self._text, self._place)
                break
        self._place = found.end() if found else len(self._text)
        return found[0].lower() if found else ""

    def _find(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """The next match within MAX_AHEAD. The text up to it is at hand, and stays to be read."""
        while True:
            start = max(self._place, self._searched.get(pattern, 0) - self._dropped_characters)
            if self._is_certain(found := pattern.search(self._text, start)):
                return found
            self._searched[pattern] = self._dropped_characters + len(self._text) - 2 * _OVERLAP
            if len(self._text) - self._place > MAX_AHEAD or not self._read_more():
                return found

    def _is_certain(self, found: re.Match[str] | None) -> bool:
        """A match at the very end of what is at hand may read otherwise with the next chunk."""
        return found is not None and found.start() + _OVERLAP < len(self._text)

    def _read_more(self) -> bool:
        """At least double the text that lies ahead, and drop what lies behind. False at the end."""
        chunks, wanted = [], max(1, len(self._text) - self._place)
        try:
            while wanted > 0 and (chunk := next(self._chunks, None)) is not None:
                chunks.append(chunk)
                wanted -= len(chunk)
        except InputError as error:
            self._failure = error
        if not chunks:
            return False
        drop = max(0, self._place - _OVERLAP)
        self._dropped_lines += self._text.count("\n", 0, drop)
        self._dropped_characters += drop
        self._text, self._place = "".join([self._text[drop:], *chunks]), self._place - drop
        return True


def _without_remarks(numbers: str) -> str:
    kept = [line[:1000] for line in map(str.strip, numbers.split("\n")) if line and line[0] != "#"]
    return "\n".join(["<event>", *kept[:MAX_LINES], "</event>"])
