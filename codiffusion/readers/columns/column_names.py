"""What the names of columns and attributes say about their roles."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import permutations

from codiffusion.errors import InputError
from codiffusion.readers.phrasing import listed, option
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key

_ENDS = [
    tuple(pair.split("/"))
    for pair in """source/target from/to src/dst src/dest src/tgt src/trg source/destination
    source/dest source/sink ego/alter sender/receiver sender/recipient caller/callee
    caller/recipient origin/destination orig/dest nominator/nominee respondent/alter
    follower/followee follower/followed citing/cited rater/ratee origin/dest respondent/nominee
    head/tail parent/child
    quelle/ziel von/nach source/cible origen/destino origem/destino""".split()  # noqa: SIM905
]
_QUALIFIERS = (("source", "target"), ("from", "to"), ("src", "dst"), ("ego", "alter"))
_NODE_WORDS = "node|vertex|actor|user|person|agent|student|member|author|id|name|label|index"
_NODE = re.compile(_NODE_WORDS)
_PEOPLE = (
    "friend|contact|partner|respondent|ego|alter|employee|pupil|participant"
    "|boss|manager|supervisor|mentor|advis[eo]r|referrer|recruiter|parent|mother|father|spouse"
)
_PERSON = re.compile(_PEOPLE)
_LAYER = re.compile("(?<!p)layer")
_ROW_NUMBER = re.compile(r"|id|edgeid|index|no|nr|row|unnamed\d+")
_TRAIT = re.compile(
    "(sex|gender|female|male|age|race|ethnicity|religion|caste|income|wealth|educ(ation)?|grade"
    "|score|height|date|time(stamp)?|year|onset|terminus|lat(itude)?|lon(gitude)?|adopted|toa)[ij]?"
)
_GROUP = re.compile(
    "village|city|town|school|class(room)?|group|cluster|community|dep(artmen)?t|team|country"
    "|region|wave|month|day|level|tenure|(hh)?size|hours|minutes|degree|role|status|colou?r"
)
_COVARIATE = re.compile(r"same\w*|diff\w*|dist(ance)?|mutual|recip\w*|both|duration|sign|key|t")
_TIE = re.compile(
    r"ties?|tied|edge|link(ed)?|connected|advi[cs]e|friend(ship)?s?|knows?|nominat\w+|named"
    r"|trust|help|support|talk|lend\w*|borrow\w*|reports|contact|alter|nom|present|exists|relation\w*"
)
_ENDINGS = {("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("u", "v"), ("x", "y")}
# In order of preference.
_LAYERS = (
    *("layer", "layername", "layerlabel", "layerid", "layers", "relation", "relationship"),
    *("relationtype", "relationshiptype", "edgetype", "tietype", "linktype", "network"),
    *("interaction", "interactiontype", "etype", "kind", "type"),
)
_WEIGHTS = (
    *("weight", "weights", "edgeweight", "w", "strength", "value", "count", "frequency", "freq"),
    *("gewicht", "poids", "peso"),
)
_DIRECTIONS = ("type", "edgetype", "direction", "directed")
DIRECTED = {"directed": True, "undirected": False, "mutual": False}
_TRUTH = {"true": True, "false": False, "1": True, "0": False}


Pair = tuple[int, int]
Layout = dict[str, int]  # the column of each role


def ends_of(layout: Layout) -> Pair:
    return layout["source"], layout["target"]


def named_ends(names: Sequence[str]) -> list[Pair]:
    """The columns whose names say that they are the source and the target, the likeliest first."""
    keys = [key(name) for name in names]
    pairs = []
    # 'source' is taken before 'source_label', and a pair before halves of two pairs.
    for words in (keys, [_NODE.sub("", word) for word in keys]):
        for source, target in _ENDS:
            if source in words and target in words:
                first, second = words.index(source), words.index(target)
                # Graph theory writes tail,head and knowledge graphs head,tail: the source first.
                swap = source == "head" and second < first
                pairs.append((second, first) if swap else (first, second))
    sources = [c for c, word in enumerate(keys) if word in ("source", "src", "from")]
    targets = [c for c, word in enumerate(keys) if word in ("target", "dst", "to")]
    return list(dict.fromkeys(pairs or zip(sources[:1], targets[:1], strict=False)))


def paired_ends(names: Sequence[str]) -> dict[Pair, str]:
    """Columns such as user_a and user_b, or i and j, with what their names have in common."""
    keys = [key(name) for name in names[:50]]
    pairs = {}
    for (first, one), (second, other) in permutations(enumerate(keys), 2):
        if len(one) != len(other) or _LAYER.search(one):
            continue
        places = [place for place, letter in enumerate(one) if letter != other[place]]
        if not places and first < second and _NODE.match(one):
            pairs[first, second] = one
        elif len(places) == 1 and (one[places[0]], other[places[0]]) in _ENDINGS:
            at = places[0]
            series = [k for k in keys if re.fullmatch(rf"{one[:at]}\d+{one[at + 1 :]}", k)]
            if len(series) < 3 and (one[at].isdigit() or at in (0, len(one) - 1)):
                pairs[first, second] = one[:at] + one[at + 1 :] or ("x" if one == "x" else "")
    return pairs


def qualified_ends(names: Sequence[str]) -> list[Pair]:
    """Pairs such as from_port and to_port, in that order. They may be dates, not nodes."""
    keys = [key(name) for name in names[:50]]
    return [
        (first, second)
        for (first, one), (second, other) in permutations(enumerate(keys), 2)
        for source, target in _QUALIFIERS
        if source in one and one.replace(source, target, 1) == other and not _LAYER.search(one)
    ]


def names_a_node(name: str) -> bool:
    return bool(re.fullmatch(f"({_NODE_WORDS}|{_PEOPLE})+s?[12ab]?", key(name)))


def names_a_person(name: str) -> bool:
    return bool(_words(_PERSON, name))


def names_an_id(name: str) -> bool:
    return names_a_node(name) or key(name).endswith("id")


def is_node_word(stem: str) -> bool:
    """Whether `stem`1 and `stem`2 can only be two nodes, unlike friend1 and friend2."""
    return bool(re.fullmatch(f"({_NODE_WORDS})*", stem))


def numbers_rows(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(key(name)))


def _words(pattern: re.Pattern[str], name: str) -> tuple[str, ...]:
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return tuple(filter(pattern.fullmatch, words))


def names_a_trait(name: str) -> bool:
    """Whether this is a sex, an age, a date or the like, which is no node."""
    return bool(_words(_TRAIT, name))


def names_an_attribute(name: str) -> bool:
    """Whether this describes a node or a pair. A village may also be a node."""
    return any(_words(pattern, name) for pattern in (_TRAIT, _GROUP, _COVARIATE))


def names_a_tie(name: str) -> bool:
    return bool(_words(_TIE, name)) and not _words(_COVARIATE, name) and not names_a_trait(name)


def name_several_ties(names: Iterable[str]) -> bool:
    """'advice' and 'friend' are two kinds of tie. 'best friend' and 'other friend' are one."""
    return len({_words(_TIE, name) for name in names} - {()}) > 1


def is_placeholder(names: Sequence[str]) -> bool:
    """Whether these are the names that R, pandas or Excel make up: V1, V2 and so on."""
    return all(re.fullmatch(r"(v|x|col|column|var)?\d+|", key(name)) for name in names)


def has_headings(table: Table) -> bool:
    return not is_placeholder(table.names or [])


@lru_cache(maxsize=1000)  # asked for every attribute of every edge
def names_a_layer(name: str) -> bool:
    return key(name) in _LAYERS


def may_matter(name: str) -> bool:
    return key(name) in _LAYERS + _WEIGHTS + _DIRECTIONS


def direction_of(cell: str) -> bool | None:
    return DIRECTED.get(key(cell), _TRUTH.get(key(cell)))


def attribute_roles(
    names: dict[int, str], cells: Callable[[int], Iterable[str]], settled: Iterable[str]
) -> dict[str, int]:
    """Which of the columns beside the ends hold the layer, the weight and the direction."""
    keys = {column: key(name) for column, name in names.items()}
    roles = {}
    for column, word in list(keys.items()):
        if word in _DIRECTIONS:
            found = {key(cell) for cell in cells(column)} - {""}
            allowed = DIRECTED | _TRUTH if word == "directed" else DIRECTED
            # Gephi's Type is a direction. With other words in it, it is a layer.
            if found and found <= allowed.keys():
                roles["direction"] = column
                del keys[column]
    for role, words in (("layer", _LAYERS), ("weight", _WEIGHTS)):
        best = next((word for word in words if word in keys.values()), None)
        if best and role not in settled:
            columns = [column for column, word in keys.items() if word == best]
            if len(columns) == 2 and best == "layer":
                roles["target_layer"] = columns.pop()
            if len(columns) > 1:
                raise InputError(
                    f"the {role} could be any of {listed(names[c] for c in columns)}. "
                    f"Choose one, as in {option('columns', f'{role}={columns[0] + 1}')}."
                )
            roles[role] = columns[0]
    if "layer" not in settled and "target_layer" not in roles:
        sides = {c: word.replace("layer", "") for c, word in keys.items() if _LAYER.search(word)}
        rests = list(sides.values())
        pairs = [*named_ends(rests), *paired_ends(rests)] if len(sides) == 2 else []
        if pairs:
            roles["layer"], roles["target_layer"] = (list(sides)[side] for side in pairs[0])
    return roles
