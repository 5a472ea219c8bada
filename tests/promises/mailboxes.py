"""A real mailbox saved as JSON, and brought back as the mailbox in memory."""


def save_mailbox(person):
    folders = {}
    for name in person.folders():
        opened = person.client.select_folder(name, readonly=True)
        uids = person.client.search("ALL")
        fetched = person.client.fetch(uids, ["BODY.PEEK[]", "FLAGS", "INTERNALDATE"]) if uids else {}
        mail = [
            {
                "uid": uid,
                "raw": message[b"BODY[]"].decode(),
                "flags": [flag.decode() for flag in message[b"FLAGS"] if flag != b"\\Recent"],
                "received_at": message[b"INTERNALDATE"].timestamp(),
            }
            for uid, message in fetched.items()
        ]
        folders[name] = {"uidvalidity": opened[b"UIDVALIDITY"], "uidnext": opened[b"UIDNEXT"], "mail": mail}
    return folders


def load_mailbox(memory, folders):
    from mailsort.imap.memory_server import StoredMail  # release 1.0, which also runs this file, has none

    for name, saved in folders.items():
        if name not in memory.folders:
            memory.create(name)
        folder = memory.folders[name]
        folder.uidvalidity, folder.uidnext = saved["uidvalidity"], saved["uidnext"]
        folder.mail = {
            m["uid"]: StoredMail(m["uid"], m["raw"].encode(), set(m["flags"]), *[m["received_at"]] * 2)
            for m in saved["mail"]
        }
