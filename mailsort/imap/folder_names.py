"""What a folder's name says of its use, whatever the language, case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache

_USUAL_NAMES = {
    "junk": """junk, spam, spams, junk email, junk mail, junk folder, spam mail, spam folder, bulk mail,
        spamverdacht, unerwünscht, courrier indésirable, courriers indésirables, indésirable, indésirables,
        éléments indésirables, pourriel, pourriels, correo no deseado, no deseado, no deseados, correo basura,
        correu brossa, correo non desexado, zabor-posta, posta indesiderata, indesiderata, lixo eletrônico,
        lixo electrónico, e-mail de lixo, correio eletrónico não solicitado, e-mail não solicitado,
        ongewenste e-mail, ongewenst, ongewenste berichten, skräppost, søppelpost, søppel e-post,
        uønsket post, uønsket mail, uønsket e-mail, uønsket e-post, roskaposti, ruslpóstur, rämpspost,
        nevēlamais e-pasts, mēstules, nepageidaujamas el. paštas, šlamštas, brukalas, wiadomości-śmieci,
        niechciane, niechciana poczta, nevyžádaná pošta, nevyžiadaná pošta, levélszemét, kéretlen levelek,
        neželjena pošta, neželjena e-pošta, bezvrijedna e-pošta, neželena pošta, neželena e-pošta,
        e-mail nedorit, mesaje nedorite, önemsiz e-posta, gereksiz e-posta, gereksiz, önemsiz,
        istenmeyen e-posta, istenmeyen, ανεπιθύμητη αλληλογραφία, ανεπιθύμητα, спам, нежелательная почта,
        небажана пошта, нежелана поща, нежељена пошта, нежељена е-пошта, דואר זבל, ספאם,
        البريد الإلكتروني غير الهام, البريد العشوائي, بريد غير هام, الرسائل غير المرغوب فيها, هرزنامه,
        ایمیل ناخواسته, जंक ईमेल, स्पैम, อีเมลขยะ, จดหมายขยะ, สแปม, thư rác, email rác, email sampah,
        e-mel remeh, 垃圾邮件, 垃圾郵件, 垃圾信件, 垃圾信件匣, 迷惑メール, 迷惑メールフォルダ, スパム,
        스팸, 스팸함, 스팸메일함, 스팸편지함, 정크 메일""",
    "trash": """trash, deleted items, deleted messages, deleted, bin, recycle bin, wastebasket, papierkorb,
        gelöscht, gelöschte elemente, gelöschte objekte, corbeille, éléments supprimés, papelera,
        elementos eliminados, paperera, cestino, posta eliminata, lixeira, lixo, itens excluídos,
        itens eliminados, prullenbak, prullenmand, verwijderde items, papperskorg, papperskorgen,
        borttagna objekt, borttaget, papirkurv, slettet post, slettede elementer, roskakori, poistetut, kosz,
        elementy usunięte, koš, odstraněná pošta, odstránené položky, kuka, törölt elemek, izbrisane stavke,
        izbrisano, elemente șterse, coș de gunoi, çöp kutusu, silinmiş öğeler, διαγραμμένα, корзина,
        удаленные, кошик, видалені, изтрити, פריטים שנמחקו, العناصر المحذوفة, thùng rác, 已删除, 已删除邮件,
        刪除的郵件, 垃圾桶, ゴミ箱, ごみ箱, 削除済みアイテム, 휴지통, 지운 편지함,
        expunged""",  # the last is where Dovecot's lazy_expunge keeps what is purged
    "sent": """sent, sent items, sent messages, sent mail, gesendet, gesendete elemente, gesendete objekte,
        envoyés, éléments envoyés, messages envoyés, enviados, elementos enviados, itens enviados,
        posta inviata, inviata, verzonden, verzonden items, skickat, sendt, sendt post, sendte elementer,
        lähetetyt, wysłane, elementy wysłane, odeslaná pošta, odoslaná pošta, elküldött elemek,
        poslane stavke, poslano, elemente trimise, gönderilmiş öğeler, απεσταλμένα, отправленные, надіслані,
        изпратени, פריטים שנשלחו, العناصر المرسلة, 已发送, 已发送邮件, 寄件備份, 送信済み, 送信済みアイテム,
        보낸 편지함""",
    "drafts": """drafts, draft, entwürfe, brouillons, borradores, bozze, rascunhos, concepten, utkast,
        kladder, kladd, luonnokset, wersje robocze, kopie robocze, koncepty, piszkozatok, taslaklar, πρόχειρα,
        черновики, чернетки, 草稿, 草稿箱, 下書き, 임시 보관함""",
    "archive": """archive, archives, archiv, archivo, archivio, arquivo, arquivo morto, archief, arkiv,
        arkisto, archiwum, arşiv, архив, архів, 存档, アーカイブ""",
    "unsure": "unsure",
    "all": "all mail",
}
# Names that may hold unwanted mail, or may not.
_DOUBTFUL_NAMES = "bulk, bulk email, müll, abfall, śmieci, basura, sampah, garbage, rubbish, crap, 垃圾"
_DOUBTFUL_WORDS = re.compile(
    r"spam|junk(?!er|ie|y)|[qk]u?arant[aeiy]|cuarentena|quarentena|kwarantanna|phish|\bscam(s|mers?)?\b"
    r"|unwanted|unsolicited|\bblocked\b|b(la|lo)ck ?list|suspicious|\bvirus|malware|infected|\btrash\b"
    r"|спам|карантин|垃圾|迷惑|隔[离離]"
)
# Receipts and the like score as spam until some are learned, so only its name can speak for such a folder.
_RECORD_WORDS = re.compile(
    r"\b(receipts?|invoices?|bills|billing|orders|purchases|payments|statements|bank(ing)?|finances?|tax(es)?"
    r"|bookings|reservations|rechnungen|belege|quittungen|bestellungen|finanzen|factures|recus|commandes"
    r"|achats|facturas|recibos|pedidos|compras|faturas|fatture|ricevute|ordini|facturen|bestellingen"
    r"|kvitton|kvitteringer|fakturor|faktury|rachunki|чеки|счета|заказы|領収書|发票|订单)\b"
)
_NEGATION = r"(not?|non|kein|nicht|nie|geen|pas|nao|ikke|inte|не)( (a|de|es|e))?"
_DENIED = re.compile(rf"(\b|(?<=learn)|(?<=train)|(?<=\bis)){_NEGATION} ?(spam|junk|спам)")


def _words(name: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", plain.casefold()))


def _key(name: str) -> str:
    return _words(name).replace(" ", "")


_USE_OF_KEY = {_key(name): use for use, names in _USUAL_NAMES.items() for name in names.split(",")}
_DOUBTFUL_KEYS = {_key(name) for name in _DOUBTFUL_NAMES.split(",")} | {
    key for key, use in _USE_OF_KEY.items() if use in ("junk", "trash", "unsure")
}


@lru_cache(maxsize=4096)
def usual_use(name: str) -> str | None:
    """Such as "junk" for "Wiadomości-śmieci". A marked name, such as "_Spam", is somebody's own."""
    return _USE_OF_KEY.get(_key(name)) if name[:1].isalnum() else None


@lru_cache(maxsize=4096)
def may_hold_junk(name: str) -> bool:
    """True of "Bulk", "learn-spam" and "Spam 2024", but not of "Not spam"."""
    words = _DENIED.sub("", _words(name))
    bare = re.sub(r"\d|\bold\b| ", "", words)
    return bare in _DOUBTFUL_KEYS or bool(_DOUBTFUL_WORDS.search(words))


def names_records(name: str) -> bool:
    """True of "Receipts" and "Home/Bills 2025", but not of "Fake invoices"."""
    words = _words(name)
    return bool(_RECORD_WORDS.search(words)) and "fake" not in words and not may_hold_junk(name)
