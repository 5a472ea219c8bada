"""A drag teaches what the person meant, and not what the junked mail happens to share with good mail."""

import random

from tests.support import letters
from tests.support.memory_world import MemoryWorld

FORM = """Name: {name}
Email: {name}@post.example

Message:
{text}

--
Sent from the contact form of Lee Joinery (https://joinery.example)"""
PITCH = "We can put your website on the first page of every search engine and double your leads"
ENQUIRIES = ["Could you quote for an ash bench?", "Do you repair old chairs?", "When is the workshop open?"]


def from_the_form(name, text):
    fields = f"Reply-To: {name}@post.example\r\nX-Mailer: PHPMailer 6.9.1\r\n".encode()
    body = FORM.format(name=name, text=text).replace("\n", "\r\n")
    return fields + letters.letter([body], "Lee Joinery <website@joinery.example>", subject="New message")


def from_a_service(domain, subject, text):
    checks = f"Authentication-Results: mx.example.org; dmarc=pass header.from={domain}\r\n".encode()
    return checks + letters.letter([text], f"no-reply@{domain}", subject=subject)


def junk(world, mail):
    for raw in mail:
        world.person.put(raw)
    world.cycle()
    for raw in mail:
        [folder] = world.person.where(raw)
        if folder != "Junk":
            world.person.drag(raw, folder, "Junk")
    world.cycle()


def test_junking_pitches_from_a_contact_form_sends_no_customer_to_spam(tmp_path):
    with MemoryWorld(tmp_path) as world:
        junk(world.trained(), [from_the_form(name, PITCH) for name in ("max", "kim", "sam")])
        mail = [world.sorted(from_the_form(f"customer{n}", text)) for n, text in enumerate(ENQUIRIES)]
        assert [world.person.where(raw) for raw in mail] == [["Unsure"]] * 3


def test_junking_many_sign_ups_sends_no_later_code_to_spam(tmp_path):
    chance = random.Random(0)
    text = "Please confirm your email address for your new account. If you did not ask for this, ignore it."
    with MemoryWorld(tmp_path) as world:
        world.trained()
        sites = [f"site{chance.getrandbits(20)}.example" for _ in range(40)]
        junk(
            world, [from_a_service(site, "Confirm your email", f"{text} https://{site}/c") for site in sites]
        )
        code = from_a_service("bank.example", "Confirm your email", f"Your code is 481516. {text}")
        assert world.person.where(world.sorted(code)) in (["INBOX"], ["Unsure"])
