import pytest

from mailsort.mail.message import Link
from mailsort.mail.parse import parse


def page(html):
    return parse(b"Content-Type: text/html\n\n" + html.encode())


@pytest.mark.parametrize(
    ("html", "text"),
    [
        ("ch<b>ea</b>p <SPAN class=x>pi</SPAN><made-up>lls", "cheap pills"),
        ("ch<!-- a > b -->eap pi<!x>l<?y?>l<!-->s", "cheap pills"),
        ("ch&zwnj;e&#8203;a&shy;p pi<wbr>\u200blls", "cheap pills"),
        ("caf<a href='http://example.org/'>e</a>&#x301;", "café"),
        ("one<br>two<p>three</p><table><tr><td>four<td>five</table>", "one\ntwo\nthree\nfour\nfive"),
        ("  one\n\ttwo&nbsp; three ", "one two three"),
        ("<title>no</title><STYLE>p{}</style ><script>if(a<b)'</p>'</SCRIPT>yes<strong>!", "yes!"),
        ("""<img id="a > b" title='c > d'>yes<a href=x'y>!""", "yes!"),
        ("1 < 2 &lt;b&gt; &amp;amp; &#146; &eacute &unknown;", "1 < 2 <b> &amp; ’ é &unknown;"),
        ("a&#0;&#xD800;&#1;\1\2\3b", "a\ufffd\ufffdb"),
        (f"&#{'0' * 5000}65; &#{'9' * 5000};", "A \ufffd"),
        ("<!--[if mso]>no<![endif]--><!--[if !mso]><!-->yes<!--<![endif]-->", "yes"),
        ("yes<!-- never closed", "yes"),
        ("yes<a href='never closed>no", "yes"),
        ("</html>after the end", "after the end"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_visible_text(html, text):
    assert page(html).text == text


@pytest.mark.parametrize("tag", ["span", "font"])
@pytest.mark.parametrize(
    "attributes",
    [
        "hidden",
        "style='DISPLAY : None !important'",
        "style='display:/**/n&#111;ne'",
        "style=visibility:hidden",
        "style='color:red; font-size: 0px'",
        "style='font-size:1px'",
        "style='opacity:0.0'",
        "style='max-height:0;overflow:hidden'",
        "style='position:absolute;left:-9999px'",
        "style='color:transparent'",
        "style='color:#FFF;background:rgb(255, 255, 255)'",
    ],
)
def test_hidden_text_is_set_apart_and_the_word_closes_up(tag, attributes):
    message = page(f"ch<{tag} {attributes}>de<b>co</b>y</{tag}>eap")
    assert (message.text, message.hidden_text) == ("cheap", "decoy")


@pytest.mark.parametrize(
    ("html", "text", "hidden"),
    [
        ("ch<div hidden>one<div>two</div>three</div>eap", "cheap", "one\ntwo\nthree"),
        ("<body bgcolor=White><font color=#ffffff>no</font>yes", "yes", "no"),
        ("<body bgcolor=white><table><td bgcolor=navy><font color=white>yes", "yes", ""),
        ("<body bgcolor=white background=sky.png><font color=white>yes", "yes", ""),
        ("<body bgcolor=white><font color=white><a href=x>yes</a>no", "yes", "no"),
        ("<font color=white>no</font>yes", "yes", "no"),
        ("<td style='font-size:0'><p style='font-size:14px'>yes</p><p style='font-size:2em'>no", "yes", "no"),
        ("<p style='visibility:hidden'>no<b style='visibility:visible'>yes", "yes", "no"),
        ("<div style='display:none'><b style='display:block'>no", "", "no"),
        ("<p style='opacity:0.9;font-size:0.9em;line-height:0;height:0'>yes", "yes", ""),
        ("<p aria-hidden=true class=hidden>yes", "yes", ""),
        ("<img style='display:none' src=x>yes", "yes", ""),
        ("<p hidden>no<p>yes", "yes", "no"),
        ("<p hidden>no<table><tr><td>yes", "yes", "no"),
        ("<font color=fffffff>no</font>yes", "yes", "no"),
        ("<table bgcolor='#00000'><td><font color=white>yes", "yes", ""),
        ("<table bgcolor=nocolour><td><font color=white>yes", "yes", ""),
        ("<p style='--a:none;display:var(--a)'>no<p>yes", "yes", "no"),
        ("<p style='background:var(--a,#000);color:#fff'>yes", "yes", ""),
        ("<ul><li hidden>no<li>yes</ul>", "yes", "no"),
        ("<table><tr><td><b hidden>no<td>yes</table>", "yes", "no"),
        ("<div hidden><table><td></div>no</table></div>yes", "yes", "no"),
    ],
)
def test_hiding_follows_nesting(html, text, hidden):
    message = page(html)
    assert (message.text, message.hidden_text) == (text, hidden)


def test_links_come_from_anchors_images_and_text():
    message = page(
        '<A title=" href=no" HREF=" http://a.example/?x=1&amp;y=2&copy=3">Cl<b>ick</b><br>here</a>'
        "<a href=http://b.example/>http://b.example/ <a href='ht\ntp://c.example/'>unclosed</a> "
        "<a name=top>x</a><a href=#top>y</a><img src=cid:1><img src='data:image/png;base64,AAAA'>"
        "<img src=http://d.example/p.gif><img src=http://d.example/p.gif> http://e.example/"
    )
    assert message.links == (
        Link("http://a.example/?x=1&y=2&copy=3", "Click here"),
        Link("http://b.example/", "http://b.example/"),
        Link("http://c.example/", "unclosed"),
        Link("http://d.example/p.gif"),
        Link("http://e.example/"),
    )
    assert message.html_tags == {"a", "b", "br", "img"}
