"""Where Gmail kept a message, from the labels that a Google Takeout export puts in its header."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal

from mailsort.mail.headers import decode_value, split_header, unwrap
from mailsort.terms import Label

GmailPlace = Literal["Spam", "Trash", "Drafts", "Sent", "kept"]

_LABELS = re.compile(rb"^X-Gmail-Labels:(.*(?:\n[ \t].*)*)", re.IGNORECASE | re.MULTILINE)
_LONGEST_FIELD = 10_000
# An export names them in the account's language. The first place that fits counts.
_NAMES: dict[GmailPlace, str] = {
    "Spam": "spam,junk,спам,pourriel,correo no deseado,skräppost,søppelpost,roskaposti,ανεπιθύμητα,ספאם,"
    "thư rác,สแปม,จดหมายขยะ,स्पैम,迷惑メール,垃圾邮件,垃圾郵件,스팸,스팸함,الرسائل غير المرغوب فيها",
    "Trash": "trash,bin,papierkorb,corbeille,papelera,paperera,cestino,lixeira,lixo,caixote do lixo,"
    "prullenbak,kosz,koš,kôš,kuka,coș de gunoi,papperskorgen,papperskorg,papirkurv,roskakori,çöp kutusu,"
    "корзина,кошик,кошче,κάδος απορριμμάτων,אשפה,المهملات,sampah,thùng rác,ถังขยะ,ट्रैश,ゴミ箱,已删除邮件,"
    "垃圾桶,휴지통",
    "Drafts": "draft,drafts,chat,entwürfe,entwurf,brouillons,borradores,bozze,rascunhos,concepten,черновики,"
    "下書き,草稿",
    "Sent": "sent,gesendet,messages envoyés,envoyés,envoyé,enviados,posta inviata,inviati,verzonden,"
    "wysłane,odesláno,отправленные,送信済み,已发邮件",
}


def labelled(
    messages: Iterable[bytes], given: Label | None, left_out: Counter[str]
) -> Iterator[tuple[Label, bytes]]:
    """Each with the label given, or else the one that its place shows. Trash holds both kinds."""
    for raw in messages:
        place = None if given is Label.SPAM else gmail_place(raw)
        if given and place in (None, "kept", "Sent"):
            yield given, raw
        elif not given and place in ("kept", "Spam"):
            yield Label.SPAM if place == "Spam" else Label.HAM, raw
        else:
            left_out[f"in {place}" if place else "with no Gmail labels"] += 1


def gmail_place(raw: bytes) -> GmailPlace | None:
    """None if the message is not from such an export."""
    if b"X-Gmail-Labels:" not in raw:
        return None
    found = _LABELS.search(split_header(unwrap(raw))[0])
    if not found:
        return None
    field = decode_value(found[1][:_LONGEST_FIELD].replace(b"\n", b"").decode("latin-1").strip())
    labels = {label.strip().lower() for row in csv.reader([field], skipinitialspace=True) for label in row}
    return next((place for place, names in _NAMES.items() if labels.intersection(names.split(","))), "kept")
