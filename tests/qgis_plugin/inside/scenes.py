"""Uses of the plugin that need a project. Each returns what happened."""

import json
from pathlib import Path

import after_plan
import foreign
import session
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtGui import QColor
from session import add_layer, opened, project_layers, run

QUICK = {"BUDGET": "500k", "YEARS": 1}


def attempt(algorithm, parameters):
    outcome = run(algorithm, **json.loads(parameters))
    return {"results": outcome.results, "error": outcome.error, "log": outcome.feedback.textLog()}


def toolbox():
    provider = QgsApplication.processingRegistry().providerById("pavemr")
    return {
        algorithm.id(): {
            "help": algorithm.shortHelpString(),
            "parameters": {p.name(): p.help() for p in algorithm.parameterDefinitions()},
            "command": getattr(algorithm, "command", None),
            "flags": [option.flag for option in algorithm.options if option.flag],
            "outputs": [output.name() for output in algorithm.outputDefinitions()],
        }
        for algorithm in provider.algorithms()
    }


def selected_and_edited(town, output):
    """Of a filtered layer, four selected streets: one edited and one new, neither saved."""
    layer = add_layer(town, "sections")
    layer.setSubsetString("fid <= 30")
    layer.startEditing()
    layer.changeAttributeValue(2, layer.fields().indexOf("pci"), 11)
    new = QgsFeature(layer.getFeature(9))
    new["fid"], new["section_id"] = "Autogenerate", "new street"
    layer.addFeature(new)
    layer.selectByExpression("$id <= 3")
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    outcome = run("pavemr:plan", INPUT=selection, OUTPUT=output)
    return {"error": outcome.error, "edited": layer.getFeature(2)["section_id"]}


def other_layers(town, folder):
    """Sections planned from each kind of layer."""
    filtered = add_layer(town, "sections")
    filtered.setSubsetString("fid <= 12")
    memory = filtered.materialize(QgsFeatureRequest().setLimit(7))
    memory.setName("Rues d'été / 2026")
    memory.dataProvider().changeAttributeValues({1: {0: 5}, 2: {0: 5}})  # A repeated fid.
    QgsProject.instance().addMapLayer(memory)
    Path(folder, "roads.csv").write_text("id,pci,length_m\na,40,100\nb,70,200\nc,90,50\n")
    table = add_layer(Path(folder, "roads.csv"))
    table.setSubsetString("id != 'c'")
    outcomes = {
        kind: run("pavemr:plan", INPUT=layer.id(), OUTPUT=f"{folder}/{kind}.gpkg", **QUICK)
        for kind, layer in {"filtered": filtered, "memory": memory, "table": table}.items()
    }
    return {kind: o.results.get("SECTIONS_PLANNED", o.error) for kind, o in outcomes.items()}


def assigned_crs(town, output):
    layer = add_layer(town, "sections")
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    return run("pavemr:plan", INPUT=layer.id(), OUTPUT=output, **QUICK).error


def unsaved_budgets(town, output):
    sections, budgets = add_layer(town, "sections"), add_layer(town, "budgets")
    budgets.startEditing()
    for row in budgets.getFeatures():
        budgets.changeAttributeValue(
            row.id(), budgets.fields().indexOf("budget"), row["budget"] / 2
        )
    refused = run("pavemr:plan", INPUT=sections.id(), OUTPUT=output).error
    budgets.commitChanges(stopEditing=False)
    sections.setSubsetString("fid <= 3")
    return [refused, run("pavemr:plan", INPUT=sections.id(), OUTPUT=output).error]


def plan_twice(town, output):
    """The map after a plan, after a richer one replaces its file, and as the input of others."""

    def look():
        nodes = QgsProject.instance().layerTreeRoot().findLayers()
        return {
            node.name(): {
                "style": node.layer().styleManager().currentStyle(),
                "styles": node.layer().styleManager().styles(),
                "renderer": node.layer().renderer().dump(),
                "subset": node.layer().subsetString(),
                "rows": sum(1 for _ in node.layer().getFeatures()),
                "visible": node.isVisible(),
            }
            for node in nodes
            if node.layer().isSpatial()
        }

    roads = add_layer(town, "sections").id()
    first = run("pavemr:plan", INPUT=roads, OUTPUT=opened(output), BUDGET="100k", YEARS=1)
    before, named = look(), {layer.name(): layer for layer in project_layers()}
    works, network = named["Treatments"], named["Road network"]
    network.renderer().symbol().setColor(QColor(1, 2, 3))
    network.startEditing()
    later = {"BUDGET": "2M", "YEARS": 1, "START_YEAR": 2031, "CUT": 0.3, "CUT_PROBABILITY": 0.2}
    second = run("pavemr:plan", INPUT=roads, OUTPUT=opened(output), **later)
    seen = {"errors": first.error + second.error, "shares": first.feedback.shares}
    seen |= {"before": before, "after": look()}
    other = Path(output).with_name("other.gpkg").as_posix()
    seen["from_works"] = run("pavemr:check", INPUT=works.id(), OUTPUT=other).error
    network.startEditing()
    network.deleteFeature(next(network.getFeatures()).id())
    seen["while_editing"] = run("pavemr:plan", INPUT=roads, OUTPUT=output, **QUICK).error
    again = run("pavemr:check", INPUT=network.id(), OUTPUT=other)
    return seen | {"from_network": again.results.get("SECTIONS_PLANNED", again.error)}


def cancel(algorithm, parameters, stage=""):
    """Cancel at that stage, or else once the work is under way, and see what is left."""

    def is_time(feedback):
        return stage in "".join(feedback.stages) if stage else feedback.progress() > 11

    temporary = Path(QgsProcessingUtils.tempFolder())
    before = set(temporary.iterdir())
    outcome = run(algorithm, is_time, **json.loads(parameters))
    children = [
        child
        for listing in Path("/proc/self/task").glob("*/children")
        for child in listing.read_text().split()
    ]
    return {
        "error": outcome.error,
        "results": outcome.results,
        "children": children,
        "temporary": [path.name for path in set(temporary.iterdir()) - before],
    }


def save_model(path):
    """A model that prepares a planning file and plans it."""
    model = QgsProcessingModelAlgorithm("Prepare and plan", "Tests")
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("roads", "Roads"), QgsProcessingModelParameter("roads")
    )
    prepare, plan = map(QgsProcessingModelChildAlgorithm, ("pavemr:init", "pavemr:plan"))
    prepare.setChildId("prepare")
    prepare.addParameterSources("INPUT", [Source.fromModelParameter("roads")])
    prepare.addParameterSources("BUDGET", [Source.fromStaticValue("300k,400k")])
    prepare.addParameterSources("CUT", [Source.fromStaticValue("30%")])
    prepare.addParameterSources("CUT_PROBABILITY", [Source.fromStaticValue("20%")])
    plan.setChildId("plan")
    plan.addParameterSources("INPUT", [Source.fromChildOutput("prepare", "OUTPUT")])
    result = QgsProcessingModelOutput("result")
    result.setChildId("plan")
    result.setChildOutputName("OUTPUT")
    plan.setModelOutputs({"result": result})
    model.addChildAlgorithm(prepare)
    model.addChildAlgorithm(plan)
    model.updateDestinationParameters()
    assert model.toFile(path)
    return model


def chain(roads, path, output):
    outcome = run(save_model(path), roads=roads, **{"plan:result": opened(output)})
    return {"error": outcome.error, "layers": [layer.name() for layer in project_layers()]}


if __name__ == "__main__":
    session.serve({**vars(after_plan), **vars(foreign), **globals()})
