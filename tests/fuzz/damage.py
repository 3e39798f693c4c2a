"""Damage that the fuzzer's bytes choose. It knows fields and words, so that most files get past the door."""

import io
import re

import numpy as np

from project_files import npy, places

NUMBERS = (0, 1, -1, 2, 3, 0.5, 100, -999.25, 32767, -32768, 10**6, 2**31 - 1, -(2**31), 2**62, 10**20)
NUMBERS += (1e-8, 1e-30, 1e-320, 1e8, 1e28, -1e28, 3e38, 1e200, -1e308)
WORDS = (*map(str, NUMBERS), "", "nan", "inf", "1e999", "-1e999", "1,500", "1.500,5", "9" * 400, "²", "\0")
WORDS += ("\n", "\t", ",", ";", '"', "#", "=", " ", "x", "y", "lat", "km", "ft", "s", "ms", "owt", "z")
WORDS += ("inline", "cdp", "well", "name", "time", "depth", "HANDVEL", "VELF", "tnmo=", "n3=2", "offset")
TYPES = ("f4", "f8", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8")


def below(choose, count):
    return choose.ConsumeIntInRange(0, max(count - 1, 0))


def one_of(choose, choices):
    return choices[below(choose, len(choices))]


def some_of(choose, count):
    """One index, a run, every other one or all."""
    at = below(choose, count)
    return one_of(
        choose, (slice(at, at + 1), slice(at, None), slice(at), slice(at % 2, None, 2), slice(None))
    )


def damage_bytes(choose, data):
    at = below(choose, len(data))
    new = choose.ConsumeBytes(below(choose, 5))
    return data[:at] + new + data[at + one_of(choose, (len(new), len(new), 0, 7, len(data))) :]


def damage_text(choose, data):
    lines, how = data.split(b"\n"), below(choose, 8)
    if how == 0:
        return damage_bytes(choose, data)
    if how > 4 and (numbers := list(re.finditer(rb"(?<![\w.])-?\d[\d.]*", data))):
        old = one_of(choose, numbers)
        return data[: old.start()] + str(one_of(choose, NUMBERS)).encode() + data[old.end() :]
    some = some_of(choose, len(lines))
    if how == 1:
        lines[some] = [b""] * len(lines[some])
    elif how == 2:
        lines += lines[some]
    else:
        word, column = one_of(choose, WORDS).encode(), below(choose, 16)
        suffix = one_of(choose, (b"", b"", b"", b"e-300", b"e-20", b"e9", b"e22", b"e200"))
        lines[some] = [_with_word(line, column, word, suffix) for line in lines[some]]
    return b"\n".join(lines)


def _with_word(line, column, word, suffix):
    if not (found := list(re.finditer(rb"[-\w.]+", line))):
        return line
    old = found[column % len(found)]
    return line[: old.start()] + (old[0] + suffix if suffix else word) + line[old.end() :]


def damage_numbers(choose, array):
    """In place."""
    number = float(one_of(choose, (*NUMBERS, np.nan, np.inf, -np.inf)))
    some, how = array[some_of(choose, len(array))], below(choose, 4)
    with np.errstate(all="ignore"):
        if how == 3:  # noise, which has signalling NaNs in it
            noise = np.random.default_rng(below(choose, 256)).bytes(some.nbytes)
            some[...] = np.frombuffer(noise, array.dtype).reshape(some.shape)
        else:
            some[...] = np.asarray((number, some * number, some + number)[how]).astype(array.dtype)


def damage_field(choose, data, start, stride, offset, kind):
    """A field of the records that run from byte `start` on."""
    data, size = bytearray(data), np.dtype(kind).itemsize
    if (count := (len(data) - start - offset - size) // stride + 1) > 0:
        damage_numbers(choose, np.ndarray(count, kind, data, start + offset, stride))
    return bytes(data)


def damage_project(choose, manifest, members):
    how, name = below(choose, 8), one_of(choose, list(members))
    if how == 0:
        holder, key = one_of(choose, list(places(manifest)))
        others = (None, True, 0, "", "\ud800", [], {}, [0, 0], name, "picks", "depth", "dix", "degrees")
        holder[key] = one_of(choose, others)
    elif how < 3:
        numbers = [(holder, key) for holder, key in places(manifest) if type(holder[key]) in (int, float)]
        holder, key = one_of(choose, numbers)
        holder[key] = one_of(choose, NUMBERS)
    elif how == 3:
        members[name] = damage_text(choose, members[name][:128]) + members[name][128:]
    else:
        try:
            array = np.load(io.BytesIO(members[name]))
        except Exception:  # noqa: BLE001  # damaged already
            return
        if how == 4:
            with np.errstate(all="ignore"):
                array = array.astype(one_of(choose, TYPES))
        elif how < 7 or array.ndim > 1:
            damage_numbers(choose, array.reshape(-1))
        else:
            array = array[some_of(choose, len(array))]
        members[name] = npy(array)
