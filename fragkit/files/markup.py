"""Parse XML safely, and JSON without losing a key that is given twice."""

import json
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from fragkit.files.text import Text


def parse_json(text: Text) -> Any:
    """Where a key is given twice the last value counts, as in any JSON, and a warning names it."""

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        whole = dict(pairs)
        if lost := [key for key, value in pairs if whole[key] is not value and whole[key] != value]:
            cause = f"the key {lost[0]!r:.60} is given twice, and only the last is used"
            text.warn("unused", cause)
        return whole

    try:
        return json.loads("\n".join(text.lines), object_pairs_hook=checked)
    except (ValueError, RecursionError) as error:
        raise text.error(f"this is not valid JSON: {error}") from None


def parse_xml(text: Text) -> Element:
    """The root element. The text is decoded already, so its declaration is passed over."""
    try:
        return fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", "\n".join(text.lines)), forbid_dtd=True)
    except DefusedXmlException:
        raise text.error("XML with a DTD or entities is refused; remove its DOCTYPE") from None
    except (ParseError, ValueError) as error:
        raise text.error(f"this is not well-formed XML: {error}") from None


def tag_of(element: Element) -> str:
    """Without its namespace."""
    return element.tag.rpartition("}")[2]
