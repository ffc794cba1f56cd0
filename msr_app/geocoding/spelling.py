"""Reduce the many ways to write a street's name to one."""

import re
import unicodedata

Words = tuple[str, ...]

# Each group is one word, and its first spelling stands for it. Only equality matters, so unrelated words
# that share an abbreviation (Street and Saint, Drive and Doutor) share a group.
_SPELLINGS = """
    st street saint str strasse sankt | av avenue ave avenida avda avinguda | rd road | ln lane | way wy
    blvd boulevard bd bvd bulevar | dr drive doctor doutor | pl place plaza platz plz | sq square
    ct court | ter terrace terr | hwy highway | pkwy parkway | fwy freeway | expy expressway | aly alley
    cir circle | cres crescent | br bridge | mt mount | ft fort | jr junior | ste sainte
    n north | s south sao san | e east | w west | ne northeast | nw northwest | se southeast | sw southwest
    r rua rue | tv travessa trav | pc praca pca pr | lg largo lgo | al alameda | estr estrada | c calle
    d dom dona | sta santa | sto santo | prof professor | eng engenheiro | gen general | pza piazza
    ul ulica ulitsa | ул улица
    1 first | 2 second | 3 third | 4 fourth | 5 fifth | 6 sixth | 7 seventh | 8 eighth | 9 ninth | 10 tenth
    11 eleventh | 12 twelfth | 13 thirteenth | 14 fourteenth | 15 fifteenth | 16 sixteenth
    17 seventeenth | 18 eighteenth | 19 nineteenth | 20 twentieth
"""
_STANDS_FOR = {
    word: group.split()[0] for group in re.split(r"[|\n]", _SPELLINGS) for word in group.split()[1:]
}
_SMALL_WORDS = frozenset(("the", "of", "de", "da", "do", "das", "dos", "del", "des", "du", "di", "la", "le"))
# Letters that Unicode does not take apart into a base and an accent.
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "'": "", "’": ""})
_ORDINAL = re.compile(r"\b0*(\d+)(?:st|nd|rd|th)\b")
_JOINED_STRASSE = re.compile(r"\B(?:strasse|str)\b")
_BETWEEN_STREETS = re.compile(r"[&@/+×与和]|\s(?:and|at|x|e|y|et|und|com|con)(?=\s)", re.IGNORECASE)
_CORNER = re.compile(
    r"^\s*(?:the\s+)?(?:corner|intersection|junction)\s+of\s|的?(?:交叉路?口|交汇处|交界处)\s*$",
    re.IGNORECASE,
)


def words_of(name: str) -> Words:
    """A name without its case, accents, punctuation, small words and choice of abbreviation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    # Maps hold invisible marks, such as that for the direction of writing, which nobody types.
    seen = (
        each for each in letters if not unicodedata.combining(each) and unicodedata.category(each) != "Cf"
    )
    text = "".join(seen).translate(_PLAIN)
    words = re.findall(r"\w+", _JOINED_STRASSE.sub(" st", _ORDINAL.sub(r"\1", text)))
    return tuple(_STANDS_FOR.get(word, word) for word in words if word not in _SMALL_WORDS)


def street_pairs(address: str) -> list[tuple[str, str]]:
    """Every way to read an address as two streets, since a word that joins them may be part of a name."""
    # What follows a comma is the city.
    text = _CORNER.sub("", unicodedata.normalize("NFKC", address)).partition(",")[0]
    return [(text[: found.start()], text[found.end() :]) for found in _BETWEEN_STREETS.finditer(text)]
