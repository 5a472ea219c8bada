import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.tokens.words import MAX_WORD_LENGTH, shapes, word_spans, words

AWKWARD = "aB9 $.\n\x1bé\u0301\u200b\u00adßİя你好かー\u3099ｶ\uff9eสั\u3164ﷺ𝐅\ud800"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Win $500 NOW, friend!", ["win", "$500", "now", "friend"]),
        ("Grüße, ПРИВЕТ", ["grüsse", "привет"]),
        ("नमस्ते दुनिया", ["नमस्ते", "दुनिया"]),
        ("免费发票", ["免费", "费发", "发票"]),
        ("买iPhone手机", ["买", "iphone", "手机"]),
        ("สวัสดี", ["สวั", "วัส", "สดี"]),
        ("안녕 하세요", ["안녕", "하세요"]),
        ("", []),
        (" \u200b -- ", []),
    ],
)
def test_words_in_any_script(text, expected):
    assert words(text) == expected


@pytest.mark.parametrize(
    "disguise", ["fr\u200bee", "f\u00adr\u2060e\ufe0fe", "ＦＲＥＥ", "𝐟𝐫𝐞𝐞", "fr\u3164ee"]
)
def test_what_reads_the_same_is_the_same_word(disguise):
    assert words(f"for {disguise}!") == ["for", "free"]


def test_decomposed_text_gives_the_same_words():
    text = "café Việt がっこう 한국어"
    assert words(unicodedata.normalize("NFD", text)) == words(text)


@pytest.mark.parametrize("letter", "xé")
def test_encoded_data_is_no_word(letter):
    longest = letter * MAX_WORD_LENGTH
    assert words(f"a {longest} {longest}{letter} b") == ["a", longest, "b"]


def test_spans_point_into_the_text_as_written():
    text = "Ｗin fr\u200bee 发票号"
    assert [text[start:end] for _, start, end in word_spans(text)] == ["Ｗin", "fr\u200bee", "发票", "票号"]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.text() | st.lists(st.sampled_from(AWKWARD)).map("".join))
def test_spans_give_the_same_printable_words(text):
    found = words(text)
    assert [word for word, _, _ in word_spans(text)] == found
    assert all(word and word.isprintable() and " " not in word for word in found + shapes(text))


def test_shapes_keep_case_digits_and_punctuation():
    assert shapes("FREE!!! only $19.99, V1agra") == ["A!", "a", "$9.9,", "A9a"]


def test_a_look_alike_letter_shows_in_the_shape():
    assert shapes("paypal p\u0430ypal") == ["a", "aяa"]


def test_a_text_reads_the_same_among_few_other_characters_and_among_many():
    text = "\u201cÉté\u201d \u2014 ΩΜΕΓΑ Яд fr\u00adee\u00a0５０€"
    many = " " + " ".join(map(chr, [*range(0x2190, 0x21C0), *range(0x430, 0x450)]))
    for read in (words, shapes):
        assert read(text + many) == read(text) + read(many)
