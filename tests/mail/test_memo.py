from mailsort.mail.memo import Memo, TextMemo


def test_a_memo_works_each_result_out_once_and_never_outgrows_its_size():
    asked = []
    memo = Memo(lambda number: asked.append(number) or -number, 2)
    assert [memo[number] for number in (1, 2, 1, 3, 3, 4, 5)] == [-1, -2, -1, -3, -3, -4, -5]
    assert asked == [1, 2, 3, 4, 5]
    assert len(memo) <= 2


def test_a_text_memo_holds_few_long_keys():
    memo = TextMemo(len, 10_000)
    assert [memo[letter * 6000] for letter in "abcdef"] == [6000] * 6
    assert len(memo) == 2
