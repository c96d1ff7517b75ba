"""Parsing of OpenQuake's XML, in which entities are never expanded."""

from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from rtgis.errors import InputError
from rtgis.files.reading import decode, read_bytes

MAX_BYTES = 2**29


def read_xml(path: Path) -> Element:
    """Return the root of the XML file *path*, with the namespaces taken off its tags."""
    try:
        root: Element = ElementTree.fromstring(decode(read_bytes(path, MAX_BYTES)).lstrip())
    except DefusedXmlException as error:
        raise InputError(f"{path} defines XML entities, which rtgis does not expand. Remove its DOCTYPE.") from error
    except ParseError as error:
        raise InputError(f"{path} is truncated or not valid XML ({error}). Export it again.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def numbers(element: Element, tag: str) -> list[float]:
    """Return the numbers in the first *tag* below *element*. Raise ValueError if there is none."""
    values = [float(word) for word in (element.findtext(f".//{tag}") or "").split()]
    if not values:
        raise ValueError(f"no numbers in <{tag}>")
    return values
