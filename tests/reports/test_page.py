from nbformat.v4 import new_output

from fragkit.reports.page import output_html
from fragkit.reports.wording import passage


def test_a_passage_with_nothing_to_say_leaves_no_trace():
    data = {"text/html": "", "text/plain": "<IPython.core.display.HTML object>"}
    assert output_html(new_output("display_data", data)) == ""
    assert "<p>Some</p>" in output_html(
        new_output("display_data", data | {"text/html": "<p>Some</p>"})
    )


def test_a_users_text_is_escaped_once_and_is_never_a_template():
    html = passage("page", "inputs", [["<b>", "{{ 1 + 1 }} & 'x'"]], with_meanings=False).data
    assert "<td>&lt;b&gt;</td><td>{{ 1 + 1 }} &amp; &#x27;x&#x27;</td>" in html
