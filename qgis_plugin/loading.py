"""Loading a folder of results into the open project, with the groups and styles of its own project."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

_FOLDER_PROPERTY = "rtgis/folder"


class _Afterwards(QgsProcessingLayerPostProcessorInterface):
    """Calls a function on the main thread, once QGIS has added a layer to the project."""

    waiting: set[_Afterwards] = set()  # noqa: RUF012  QGIS does not keep them alive.

    def __init__(self, function: Callable[[QgsMapLayer], None]) -> None:
        super().__init__()
        self.function = function
        self.waiting.add(self)

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback) -> None:
        self.function(layer)


def when_loaded(context: QgsProcessingContext, key: str, function: Callable[[QgsMapLayer], None]) -> None:
    """Call *function* with the output layer *key*, if QGIS is to load it."""
    if context.willLoadLayerOnCompletion(key):
        context.layerToLoadOnCompletionDetails(key).setPostProcessor(_Afterwards(function))


def load_later(context: QgsProcessingContext, layer: QgsMapLayer) -> None:
    """Have QGIS add *layer* to the project when the run is over."""
    details = QgsProcessingContext.LayerDetails(layer.name(), context.project())
    details.forceName = True
    context.temporaryLayerStore().addMapLayer(layer)
    context.addLayerToLoadOnCompletion(layer.id(), details)


@dataclass(eq=False)
class _Node:
    """A group of *children*, or the layer with the id *layer*."""

    name: str
    children: list[_Node]
    layer: str = ""
    checked: bool = True
    expanded: bool = True

    def layers(self) -> Iterator[str]:
        if self.layer:
            yield self.layer
        for child in self.children:
            yield from child.layers()


def _layer(element: ElementTree.Element, out: Path) -> QgsMapLayer:
    """Return a layer of the folder's project, with its style."""
    source, name, provider = (element.findtext(key, "") for key in ("datasource", "layername", "provider"))
    source = f"{out.as_posix()}/{source[2:]}" if source.startswith("./") else source
    layer = (QgsRasterLayer if element.get("type") == "raster" else QgsVectorLayer)(source, name, provider)
    style = ElementTree.Element("qgis", {**element.attrib, "version": "3.22.0"})
    document = QDomDocument()
    style.extend(element)
    document.setContent(ElementTree.tostring(style, encoding="unicode"))
    layer.importNamedStyle(document)
    metadata = layer.metadata()
    metadata.setAbstract(element.findtext("abstract", ""))
    layer.setMetadata(metadata)
    return layer


def _read_project(out: Path, context: QgsProcessingContext) -> _Node:
    with zipfile.ZipFile(out / "project.qgz") as archive:
        project = ElementTree.fromstring(archive.read("project.qgs"))
    elements = {element.findtext("id"): element for element in project.iter("maplayer")}

    def node_of(element: ElementTree.Element) -> _Node:
        children = [node_of(child) for child in element if child.tag.startswith("layer-tree-")]
        node = _Node(element.get("name") or project.findtext("title", ""), children)
        node.checked, node.expanded = element.get("checked") != "Qt::Unchecked", element.get("expanded") != "0"
        if element.tag == "layer-tree-layer":
            layer = _layer(elements[element.get("id")], out)
            node.layer = layer.id()
            load_later(context, layer)
        return node

    return node_of(next(project.iter("layer-tree-group")))


def _read_rasters(out: Path, files: list[str], context: QgsProcessingContext) -> _Node:
    """Return the rasters of a folder that has no project. Each has its style beside it."""
    nodes = []
    for file in (Path(name) for name in files if name.endswith(".tif")):
        layer = QgsRasterLayer(str(out / file), file.relative_to("rasters").with_suffix("").as_posix())
        is_lead = file.stem == "ag_risk"
        nodes.append(_Node(layer.name(), [], layer.id(), checked=is_lead, expanded=is_lead))
        load_later(context, layer)
    return _Node(out.name, sorted(nodes, key=lambda node: not node.checked))


def _remove_earlier(project: QgsProject, out: Path) -> None:
    """Remove the layers of an earlier run into *out*, whose files are gone. The user's own layers stay."""
    root = project.layerTreeRoot()
    for group in [node for node in root.findGroups() if node.customProperty(_FOLDER_PROPERTY) == str(out)]:
        layers = [node.layer() for node in group.findLayers() if node.layer()]
        project.removeMapLayers([layer.id() for layer in layers if layer.customProperty(_FOLDER_PROPERTY) == str(out)])
        for node in group.findLayers():
            if node.layer() is None:
                node.parent().removeChildNode(node)
        group.removeChildrenGroupWithoutLayers()
        if not group.children():
            root.removeChildNode(group)


def _build(parent: QgsLayerTreeGroup, index: int, node: _Node, project: QgsProject) -> QgsLayerTreeGroup:
    if node.layer:
        made = parent.insertLayer(index, project.mapLayer(node.layer))
    else:
        made = parent.insertGroup(index, node.name)
        for number, child in enumerate(node.children):
            _build(made, number, child, project)
    made.setItemVisibilityChecked(node.checked)
    made.setExpanded(node.expanded)
    return made


def _arrange(tree: _Node, out: Path, project: QgsProject, missing: set[str], layer: QgsMapLayer) -> None:
    """Note that *layer* has arrived. With the last of them, move all into their groups."""
    missing.discard(layer.id())
    if missing:
        return
    _remove_earlier(project, out)
    root = project.layerTreeRoot()
    loose = [root.findLayer(key) for key in tree.layers()]
    _build(root, 0, tree, project).setCustomProperty(_FOLDER_PROPERTY, str(out))
    for node in filter(None, loose):
        node.layer().setCustomProperty(_FOLDER_PROPERTY, str(out))
        node.parent().removeChildNode(node)  # Only now, since QGIS drops a layer with its last node.


def load_results(out: Path, files: list[str], context: QgsProcessingContext) -> None:
    """Have QGIS load the layers of the folder *out* when the run is over. *files* are those that the run wrote."""
    tree = _read_project(out, context) if "project.qgz" in files else _read_rasters(out, files, context)
    arrange = partial(_arrange, tree, out, context.project(), set(tree.layers()))
    for key in tree.layers():
        when_loaded(context, key, arrange)
