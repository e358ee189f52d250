"""Scenes of the jobs that start from a finished plan."""

from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsProject,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtGui import QColor
from session import add_layer, opened, project_layers, run


def save_whole_model(path, surveys, folder):
    """A model from the roads to next year. Returns the algorithms that it leaves out."""
    model = QgsProcessingModelAlgorithm("From roads to next year", "Tests")
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("roads", "Roads"), QgsProcessingModelParameter("roads")
    )
    roads = Source.fromModelParameter("roads")
    init, plan, crew = (Source.fromChildOutput(step, "OUTPUT") for step in ("init", "plan", "crew"))
    quick = {"INPUT": roads, "BUDGET": "1M", "YEARS": 1, "GAP": "0.01"}
    steps = {
        "check": ("check.gpkg", {"INPUT": roads}),
        "calibrate": ("calibrate.gpkg", {"INPUT": surveys}),
        "init": ("init.gpkg", {"INPUT": roads}),
        "plan": ("plan.gpkg", {"INPUT": init, "GAP": "0.01"}),
        "compare": ("compare.gpkg", quick),
        "sensitivity": ("sensitivity.gpkg", {**quick, "ONLY": "costs"}),
        "needs": ("needs.gpkg", {**quick, "LEVELS": "0,1M"}),
        "stress": ("stress.gpkg", {}),
        "report": ("report.html", {"WORK_LIST": False, "STRESS": True}),
        "print": ("maps.pdf", {}),
        "sheets": ("sheets.pdf", {}),
        "crew": ("crews", {}),
        "update": ("next.gpkg", {"LOGS": crew, "UNLOGGED": "done"}),
        "diff": ("changes.gpkg", {"NEW_PLAN": plan, "NEW_SCENARIO": "8"}),
    }
    for name, (output, values) in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"pavemr:{name}")
        step.setChildId(name)
        for key, value in {"INPUT": plan, **values, "OUTPUT": f"{folder}/{output}"}.items():
            source = value if isinstance(value, Source) else Source.fromStaticValue(value)
            step.addParameterSources(key, [source])
        model.addChildAlgorithm(step)
    assert model.toFile(path)
    provider = QgsApplication.processingRegistry().providerById("pavemr")
    return [each.id() for each in provider.algorithms() if each.name() not in steps]


def print_from_a_layer(plan, roads, output):
    """From a filtered layer of the plan, over a green layer, on the main thread as in a batch."""
    works, green = add_layer(f'{plan}|layername=works|subset="scenario" = 2'), add_layer(roads)
    green.renderer().symbol().setColor(QColor(0, 255, 0))
    green.renderer().symbol().setWidth(4)
    values = {"INPUT": works.id(), "BACKGROUND": [green.id()], "YEAR": 2027, "OUTPUT": output}
    error = run("pavemr:print", **values, BY="district", SCENARIO="2027 CUT by 30 %").error
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    values["OUTPUT"] = str(Path(output).with_name("batch.pdf"))
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pavemr:print")
    _, in_batch = algorithm.run(values, context, QgsProcessingFeedback())
    return {"error": error, "in_batch": in_batch, "layers": len(project_layers())}


def log_and_import(plan, crews, output):
    """Mark a section as done in QGIS, and import the logs before and after saving."""
    file = sorted(Path(crews).glob("*/work_log.gpkg"))[0]
    log, source = add_layer(file, "work_log"), add_layer(plan, "years").id()
    entry = next(log.getFeatures())
    log.startEditing()
    log.changeAttributeValue(entry.id(), log.fields().indexOf("status"), "done")
    seen = {"unsaved": run("pavemr:update", INPUT=source, LOGS=crews, OUTPUT=output).error}
    log.commitChanges()
    seen["over_log"] = run("pavemr:update", INPUT=source, LOGS=crews, OUTPUT=str(file)).error
    outcome = run("pavemr:update", INPUT=source, LOGS=crews, OUTPUT=opened(output))
    seen |= {"results": outcome.results, "error": outcome.error, "section": entry["section_id"]}
    return seen | {"layers": [layer.name() for layer in project_layers()]}


def compare_scenarios(plan, output):
    old, new = (add_layer(plan, table).id() for table in ("sections", "summary"))
    values = {"INPUT": old, "NEW_PLAN": new, "NEW_SCENARIO": "2027 cut by 30%"}
    outcome = run("pavemr:diff", **values, OUTPUT=opened(output))
    layers = {layer.name(): layer.renderer() for layer in project_layers()}
    looks = {name: renderer and renderer.dump() for name, renderer in layers.items()}
    shown = [layer.name() for layer in QgsProject.instance().layerTreeRoot().checkedLayers()]
    return {"results": outcome.results, "error": outcome.error, "looks": looks, "shown": shown}
