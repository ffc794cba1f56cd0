"""Work out how a text file is encoded, and turn it into UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_HANZI = re.compile("[\u3000-\u303f\u4e00-\u9fff\uff00-\uffef]")
_HANZI_IN_LATIN_WORD = re.compile("[a-z][\u4e00-\u9fff]|[\u4e00-\u9fff][a-z]")


def declared_encoding(head: bytes, chosen: str | None) -> str | None:
    """The encoding that the file marks or the user chose. None means UTF-8 until that fails."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    chosen = chosen and codecs.lookup(chosen).name
    # Digits and commas in UTF-16 leave every other byte zero.
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if chosen in (None, "utf-16") and abs(even - odd) > len(head[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(chosen or "", chosen)


def transcoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """The same text as UTF-8. What does not decode is replaced, and spoils only its own row."""
    for text in codecs.iterdecode(chunks, encoding, errors="replace"):
        yield text.encode(errors="replace")


def as_utf8(data: bytes) -> tuple[bytes, str | None]:
    """Undeclared text as UTF-8, and the code page that had to be guessed for it, if any."""
    if data.isascii():
        return data, None
    text = data.decode(errors="replace")
    if "\ufffd" not in text:
        return data, None
    foreign = _count_foreign(text)
    # A stray byte does not make a UTF-8 file another code page.
    if text.count("\ufffd") * 10 <= foreign:
        return text.encode(), "UTF-8 with a few stray bytes"
    chinese = data.decode("gb18030", errors="replace")
    hanzi = _HANZI.findall(chinese)
    # Almost any two bytes spell some character, but real text keeps to the common ones of GB 2312.
    common = len("".join(hanzi).encode("gb2312", errors="ignore")) // 2
    if common >= 0.9 * _count_foreign(chinese) and len(_HANZI_IN_LATIN_WORD.findall(chinese)) * 2 < common:
        return chinese.encode(), "GBK"
    return data.decode("cp1252", errors="replace").encode(), "Windows-1252"


def _count_foreign(text: str) -> int:
    return len(text) - len(text.encode("ascii", errors="ignore"))
