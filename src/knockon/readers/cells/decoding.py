"""From bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from knockon.readers.cells.limits import MAX_BLANK_LINES, MAX_LINE_CHARACTERS
from knockon.readers.cells.sources import CHUNK, open_bytes
from knockon.readers.cells.spelling import stated_encoding
from knockon.support.errors import InputError, warned

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{n}" for n in (850, 874, 932, 949, 950, 1250, 1251, *range(1253, 1258))]
_CODE_PAGES += ["gb18030", "mac_roman"]  # with the above, those in which Excel saves CSV files
_SAMPLE_BYTES = 10**7  # of a file's start, from which its code page is told
_MANY_LINES = 50_000  # a file this long is worth a quick look for what would get it refused
_BLANK = b'\r\n\t ,;|"\0'
_UNDECODED = re.compile("[\udc80-\udcff]")
_INVISIBLE = re.compile("[\ufeff\u200b]")
# What other code pages look like when read as Windows-1252: rare signs, signs within words, runs of accents.
_NOT_WESTERN = re.compile(
    r"[\ufffdƒ†‡ˆ‰‹›˜Ÿ¤¦¨¬¯¸¹¼¾ÐÞðþ]|[^\W\d_][£¥§©±³µ¶™…“„‚][^\W\d_]|[£¥§©±³µ¶][À-ÿ]|[a-zß-ÿ][À-ÞŠŒŽ]|[À-ÿ]{4}"  # noqa: RUF001
    r"|(?<![\w\x80-\uffff])[^\x00-\x7f\xa0]{2,}(?![\w\x80-\uffff])"
)


class Lines:
    """A text file's lines with their ends. It can be gone through more than once."""

    def __init__(self, path: Path) -> None:
        self.path, self._code_page, self._measured = path, "", False
        with open_bytes(path) as stream:
            self.encoding = _encoding(stream.read(64))

    def __iter__(self) -> Iterator[str]:
        with open_bytes(self.path) as stream:
            text, number = io.TextIOWrapper(stream, self.encoding, "surrogateescape", newline=None), 0
            try:
                while line := text.readline(MAX_LINE_CHARACTERS):
                    number += 1
                    if number == _MANY_LINES and not self._measured:
                        self._measure()
                    if "\0" in line:
                        raise InputError(
                            f"{self.path}, line {number}: this is not text. The file is damaged, or of a kind "
                            "that Knockon does not read. Save it as CSV or xlsx."
                        )
                    if len(line) == MAX_LINE_CHARACTERS:
                        raise InputError(
                            f"{self.path}, line {number}: is longer than the limit of {MAX_LINE_CHARACTERS:,} "
                            "characters. Give each row a line."
                        )
                    yield line if line.isascii() else self._tidy(line, number)
            except UnicodeError:
                raise InputError(
                    f"{self.path}, after line {number}: the {self.encoding} text is cut off or damaged. "
                    "Save it again as UTF-8."
                ) from None
            finally:
                text.detach()

    def _measure(self) -> None:
        """Skim a long file's bytes, so that one beyond the limits is refused at once, not line by line."""
        blank = 0
        with open_bytes(self.path) as stream:
            while chunk := stream.read(CHUNK):
                blank = 0 if chunk.translate(None, _BLANK) else blank + max(map(chunk.count, b"\r\n"))
                if blank > MAX_BLANK_LINES:
                    raise InputError(
                        f"{self.path}: has more than the limit of {MAX_BLANK_LINES:,} empty lines in a row. "
                        "Remove them."
                    )
        self._measured = True

    def _tidy(self, line: str, number: int) -> str:
        if _UNDECODED.search(line):
            raw = line.encode("utf-8", "surrogateescape")
            self._code_page = self._code_page or self._tell_code_page(raw, number)
            line = raw.decode(self._code_page, "replace")
        return unicodedata.normalize("NFC", _INVISIBLE.sub("", line)).replace("\xa0", " ")

    def _tell_code_page(self, line: bytes, number: int) -> str:
        """Windows-1252 if the text makes sense in it. Others are guessed only where `encoding` cannot be set."""
        with open_bytes(self.path) as stream:
            words = re.findall(rb"[^\r\n\t,;]+", line + stream.read(_SAMPLE_BYTES))
        sample = b"\n".join(word for word in dict.fromkeys(words) if not word.isascii())
        page, usual = "Windows-1252", not _NOT_WESTERN.search(sample.decode("cp1252", "replace"))
        if not usual and stated_encoding.get() is None:
            import chardet

            page = chardet.detect(sample, include_encodings=_CODE_PAGES)["encoding"] or page
        shown = f"{sample.splitlines()[0].decode(page, 'replace')!r:.40}"
        if self.encoding != "utf-8" or (page == "Windows-1252" and not usual):
            raise InputError(
                f"{self.path}, line {number}: the text near {shown} is not {self.encoding.upper()}, and its "
                "encoding cannot be told. Save the file as UTF-8 or, for a table, set `encoding` (such as cp1250)."
            )
        mend = "If that is wrong, save the file as UTF-8."
        warned(f"{self.path}, line {number}: not UTF-8, so read as {page}, which gives {shown}. {mend}")
        return page


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if stated := stated_encoding.get():
        return stated
    even, odd = start[::2].count(0), start[1::2].count(0)  # UTF-16 without a mark: every other byte is zero
    if max(even, odd) > len(start) / 4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"
