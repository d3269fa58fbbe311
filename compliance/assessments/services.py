from datetime import datetime

from calculations.evaluation import evaluate
from calculations.findings import Findings
from calculations.plant import Plant
from calculations.pollutants import pollutant
from compliance.accounts.models import Facility
from compliance.assessments.models import RESULT_KEY, Assessment, Result
from compliance.facilities.services import keep_pack_text
from compliance.monitoring.queries import records_of


def calculate(facility: Facility, plant: Plant, as_of: datetime) -> Findings:
    return evaluate(plant.permits, plant.facility, records_of(facility, plant), as_of)


def store_findings(facility: Facility, plant: Plant, findings: Findings) -> None:
    """Writes only the results that changed."""
    packs = {name: keep_pack_text(permit).id for name, permit in plant.permits.items()}
    held = {tuple(row[key] for key in RESULT_KEY): row for row in Result.objects.filter(facility=facility).values()}  # type: ignore[literal-required]
    fresh = []
    for result in findings.results:
        columns = result.as_json() | {"source": result.source or "", "has_limit": bool(result.limits)}
        columns |= {"permit": result.permit, "pack_id": packs[result.permit], "title": title_of(plant, result.name)}
        columns = {field.attname: columns[field.attname] for field in Result._meta.fields if field.attname in columns}
        key = tuple(columns[name] for name in RESULT_KEY)
        if key in held and columns.items() <= held[key].items():
            del held[key]
        else:
            fresh.append(Result(facility=facility, **columns))
    outdated = [row["id"] for row in held.values()]
    for start in range(0, len(outdated), 500):
        Result.objects.filter(id__in=outdated[start : start + 500]).delete()
    Result.objects.bulk_create(fresh, batch_size=500)
    latest = {"as_of": findings.as_of, "cautions": findings.cautions}
    latest |= {name: [one.as_json() for one in getattr(findings, name)] for name in ("conditions", "screens", "due")}
    Assessment.objects.update_or_create(facility=facility, defaults=latest)


def title_of(plant: Plant, name: str) -> str:
    variable = plant.result_variables.get(name)
    return variable.title if variable and not pollutant(name).listed else ""
