"""Restate a fragility model of NRML 0.4 in the elements of NRML 0.5, as the engine converts it."""

from xml.etree.ElementTree import Element, SubElement

from fragkit.files.markup import tag_of

# Files of 0.4 may give these once for the whole model.
_OF_LEVELS = {"IMT": "imt"} | {name: name for name in ("imlUnit", "minIML", "maxIML")}


def upgraded(old: Element) -> Element:
    """Whatever is not known here is carried over, so that the reader of 0.5 names it."""
    shared = {name: value for name, value in old.attrib.items() if name in _OF_LEVELS}
    own = {name: value for name, value in old.attrib.items() if name not in (*shared, "format")}
    new = Element("fragilityModel", own)
    for child in old:
        if tag_of(child) == "ffs":
            new.append(_function(child, old.get("format", ""), shared, old.find("{*}IML")))
        elif tag_of(child) != "IML":
            new.append(child)
    return new


def _function(old: Element, form: str, shared: dict[str, str], common: Element | None) -> Element:
    attributes = {"format": form} | old.attrib | {"id": old.findtext("{*}taxonomy", "").strip()}
    shape = attributes.pop("type", "lognormal")
    attributes["shape"] = "logncdf" if shape.lower() == "lognormal" else shape
    floor = attributes.pop("noDamageLimit", None)
    new = Element("fragilityFunction", attributes)
    for levels in old.findall("{*}IML") or ([] if common is None else [common]):
        said = {_OF_LEVELS.get(name, name): v for name, v in (shared | levels.attrib).items()}
        said |= {} if floor is None else {"noDamageLimit": floor}
        SubElement(new, "imls", said).text = levels.text
    for child in old:
        if tag_of(child) in ("ffc", "ffd"):
            for part in child:
                SubElement(new, tag_of(part).lower(), child.attrib | part.attrib).text = part.text
        elif tag_of(child) not in ("IML", "taxonomy"):
            new.append(child)
    return new
