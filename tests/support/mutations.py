"""Seeded damage to a file's bytes: of the kinds that editing, copying and careless exporters cause."""

import re

_ODD_VALUES = (
    *(b"", b" ", b"null", b"NaN", b"inf", b"-1", b"0", b"-0", b"1e999", b"1e-999", b"1e308", b"0.5", b"1,5", b"9" * 25),
    *(b'"', b"'", b"|", b"||", b"[", b"]", b"[,,,]", b"[MS, MS:1, x, ]", b":", b"=1", b"\\", b"%", b"&", b"<"),
    *(b"ms_run[99]", b"assay[0]", b"[M+H]-", b"[M+999H]999+", b"C" * 300, b"\t", b"\n", b",", b";", b"\0", b"\xff"),
    *("\u00b2\u0663\u2028\U0001f9ea".encode(), "\u0663".encode(), b"file://", b"scan=" + b"9" * 30, b"true"),
    *(b"{", b"*a"),
)  # fmt: skip
_TOKENS = (rb"[^\t,\n]+", rb"[\w.+-]+", rb"\d+", rb'(?<=")[^"<>=\n]*(?=")')


def mutated(content, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        content = rng.choice([_value, _value, _value, _every_such_value, _line, _column, _bytes])(content, rng) or b"\n"
    return content


def _token(content, rng):
    tokens = list(re.finditer(rng.choice(_TOKENS), content)) or [re.match(b"", content)]
    return tokens[int(len(tokens) * rng.random() ** 2)]  # headers stand first, and steer the most


def _value(content, rng):
    token = _token(content, rng)
    value = rng.choice(_ODD_VALUES) if rng.random() < 0.75 else _token(content, rng)[0]
    return content[: token.start()] + value + content[token.end() :]


def _every_such_value(content, rng):
    return content.replace(_token(content, rng)[0] or b"?", rng.choice(_ODD_VALUES))


def _line(content, rng):
    lines = content.split(b"\n")
    here, there = rng.randrange(len(lines)), rng.randrange(len(lines))
    match rng.randrange(4):
        case 0:
            del lines[here]
        case 1:
            lines.insert(there, lines[here])
        case 2:
            lines[here], lines[there] = lines[there], lines[here]
        case 3:
            del lines[here : here + there]
    return b"\n".join(lines)


def _column(content, rng):
    separator = b"\t" if b"\t" in content else b","
    rows = [line.split(separator) for line in content.split(b"\n")]
    position, value, kind = rng.randrange(max(map(len, rows))), rng.choice(_ODD_VALUES), rng.randrange(3)
    for number, row in enumerate(rows):
        old = row[position : position + 1]
        row[position : position + 1] = ([], old * 2, [value] if number and old else old)[kind]
    return b"\n".join(map(separator.join, rows))


def _bytes(content, rng):
    at = rng.randrange(len(content))
    return content[:at] + rng.choice([b"", rng.randbytes(1) + content[at + 1 :], content[at + rng.randrange(40) :]])
