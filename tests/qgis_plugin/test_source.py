"""Static checks of the plugin, for the versions of QGIS and Python that cannot be run here."""

import ast
import re
import sys

import pytest

from tests.running import ROOT

SOURCES = sorted((ROOT / "qgis_plugin").rglob("*.py"))
QGIS_OWN = {"qgis", "processing"}
# Qt 6 has enum members only under their enum's name: Qt.AlignmentFlag.AlignLeft.
QT_CLASS = re.compile(r"Q[a-zA-Z]+")
NESTED_CLASSES = {"LayerOptions", "ProviderOptions", "SaveVectorOptions", "LayerDetails"}
REJECTED = {
    r"\bPyQt[56]\b": "import Qt through qgis.PyQt",
    r"\.(exec|print)_\(": "Qt 6 has only exec() and print()",
    r"\b(QRegExp|QDesktopWidget|QTextCodec|qApp)\b": "gone from Qt 6",
    r"\bQVariant\.": "QVariant's types are gone from Qt 6",
    r"\bQMetaType\b": "QGIS 3.22 does not take it",
    r"\bQgis\.(Processing\w+|WkbType|GeometryType|LayerType|LayoutUnit)\b": "not in QGIS 3.22",
    r"\bresources_rc\b|[Mm]etrics(\(\))?\.width\(": "gone from Qt 6",
    r"shell\s*=\s*True": "the plugin repository forbids it",
}


def faults_in(source):
    tree = ast.parse(source, feature_version=(3, 9))
    faults = [reason for pattern, reason in REJECTED.items() if re.search(pattern, source)]
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    scopes = {id(node.value) for node in attributes}
    for node in attributes:
        on_class = isinstance(node.value, ast.Name) and QT_CLASS.fullmatch(node.value.id)
        is_member = node.attr[0].isupper() or node.value.id == "Qt" if on_class else False
        if is_member and id(node) not in scopes and node.attr not in NESTED_CLASSES:
            faults.append(f"{ast.unparse(node)} needs its enum's name")
    return faults


def imported_by(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module.partition(".")[0]


def test_no_spelling_that_qgis_4_or_3_22_rejects():
    found = {path.name: faults_in(path.read_text(encoding="utf-8")) for path in SOURCES}
    assert "plugin.py" in found
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from PyQt5.QtCore import Qt",
        "Qt.AlignLeft",
        "Qt.red",
        "QMessageBox.Yes",
        "QgsProcessing.TypeVectorLine",
        "QgsProcessingParameterNumber.Double",
        "Qgis.Warning",
        "dialog.exec_()",
        "QgsField('a', QVariant.String)",
        "Qgis.ProcessingSourceType.VectorLine",
    ],
)
def test_the_check_catches(source):
    assert faults_in(source)


def test_only_the_standard_library_and_qgis_are_imported():
    imported = {name for path in SOURCES for name in imported_by(path.read_text(encoding="utf-8"))}
    assert imported - sys.stdlib_module_names <= QGIS_OWN
    assert "tomllib" not in imported  # QGIS may have Python 3.9.
